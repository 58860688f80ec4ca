package cli

import (
	"strings"
	"testing"
)

func TestShellCompletes(t *testing.T) {
	session, err := newApp(Options{}).openSession(t.Context(), &databaseFlags{sources: []string{"suppliers"}})
	if err != nil {
		t.Fatal(err)
	}
	// The bar is the cursor.
	for _, c := range []struct{ pending, line, want string }{
		{"", "sele|", "select"},
		{"", "SELE|", "SELECT"},
		{"", "SELECT 'é' FROM s|", "SELECT 'é' FROM sells supplier"},
		{"", "SELECT x.p| FROM sells x", "SELECT x.pno FROM sells x"},
		{"SELECT * FROM part\n", "WHERE pn|", "WHERE pname pno"},
		{"", "SET enable_hashj|", "SET enable_hashjoin"},
		{"", "set qopt.enumerator TO dp|", "set qopt.enumerator TO dphyp dpsize"},
		{"", `\re|`, `\render \rewrite`},
		{"", `\d lon|`, `\d london_suppliers`},
		{"", `\i ../go.m|`, `\i ../go.mod`},
		{"SELECT\n", "|a", "  a"},
	} {
		before, after, _ := strings.Cut(c.line, "|")
		s := &shell{session: session, pending: c.pending}
		head, words, tail := s.complete(before+after, len([]rune(before)))
		if got := head + strings.Join(words, " ") + tail; got != c.want {
			t.Errorf("%q gave %q, want %q", c.line, got, c.want)
		}
	}
}
