package cli_test

import (
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/qopt/qopt/cli"
)

// renderRun runs qopt render on the suppliers sample in a new working folder.
func renderRun(t *testing.T, args ...string) (status int, stderr string) {
	t.Helper()
	t.Chdir(t.TempDir())
	var out, messages strings.Builder
	status = cli.Run(t.Context(), append([]string{"render", "-d", "suppliers"}, args...),
		cli.Options{Stdin: strings.NewReader(""), Stdout: &out, Stderr: &messages})
	if out.Len() > 0 {
		t.Errorf("render printed %q", out.String())
	}
	return status, messages.String()
}

// renderedFiles lists the files under the working folder.
func renderedFiles(t *testing.T) (files []string) {
	t.Helper()
	if err := filepath.WalkDir(".", func(path string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			files = append(files, path)
		}
		return err
	}); err != nil {
		t.Fatal(err)
	}
	return files
}

func TestRenderWritesFiles(t *testing.T) {
	const except = "SELECT sname FROM london_suppliers EXCEPT SELECT city FROM supplier"
	for _, c := range []struct {
		name, sql, flags string
		// files are in order, and the first has the content.
		files, content string
	}{
		{"all stages", except, "-o p --analyze",
			"p/1-parse.svg p/2-query.svg p/3-rewrite.svg p/4-setops.svg p/5-joins.svg p/6-plan.svg p/7-execution.svg", "SelectStmt"},
		{"stages that apply", "TABLE part", "-o p --format dot", "p/1-parse.dot p/2-query.dot p/6-plan.dot", "digraph"},
		{"chosen stages", except, "-o p --stage joins,SETOPS", "p/4-setops.svg p/5-joins.svg", "normal form"},
		{"plan by default", except, "-o a.svg", "a.svg", ">Plan<"},
		{"execution with analyze", except, "-o a.svg --analyze", "a.svg", "actual rows"},
		{"png", "TABLE part", "-o a.PNG", "a.PNG", "\x89PNG"},
		{"page", except, "-o a.html", "a.html", "expand_view"},
		{"comparison", except, "-o a.svg --vs-set enable_hashjoin=off", "a.svg", "with enable_hashjoin=off"},
		{"statements without plans are run", "CREATE TABLE fresh (a int); TABLE fresh", "-o a.svg", "a.svg", "Seq Scan on fresh"},
		{"names cannot leave the folder", "TABLE part;\n-- name: ../../x\nTABLE sells;\n-- name: ../../X\nTABLE sells", "-o p --stage plan",
			"p/6-plan.svg p/_X-2/6-plan.svg p/_x/6-plan.svg", "on part"},
		{"files beside the first", "TABLE part; TABLE sells", "-o a.dot", "a-2.dot a.dot", "on sells"},
	} {
		t.Run(c.name, func(t *testing.T) {
			status, stderr := renderRun(t, append(strings.Fields(c.flags), "-c", c.sql)...)
			files := renderedFiles(t)
			if status != 0 || !slices.Equal(files, strings.Fields(c.files)) {
				t.Fatalf("status %d and files %v, want %s\n%s", status, files, c.files, stderr)
			}
			if content, err := os.ReadFile(files[0]); err != nil || !strings.Contains(string(content), c.content) {
				t.Errorf("%s lacks %q (%v)", files[0], c.content, err)
			}
		})
	}
}

func TestRenderRefuses(t *testing.T) {
	for _, c := range []struct {
		sql, flags string
		status     int
		message    string
	}{
		{"TABLE part", "", 2, `"output" not set`},
		{"TABLE part", "-o p --stage plot", 2, `no stage "plot"`},
		{"TABLE part", "-o p --stage execution", 2, "needs --analyze"},
		{"TABLE part", "-o a.svg --stage parse,plan", 2, "holds one stage"},
		{"TABLE part", "-o a.svg --stage joins --vs-set geqo=off", 2, "take no --stage"},
		{"TABLE part", "-o a.pdf", 2, "cannot draw to"},
		{"TABLE part", "-o a.svg --format png", 2, "does not fit"},
		{"TABLE part", "-o a.svg --stage joins", 1, "does not apply"},
		{"TABLE part", "-o missing/a.svg", 1, "missing"},
		{"TABLE nowhere", "-o p", 1, "<command>:1:7: ERROR 42P01"},
		{"CREATE TABLE t (a int)", "-o p", 1, "no query to draw"},
	} {
		t.Run(c.message, func(t *testing.T) {
			status, stderr := renderRun(t, append(strings.Fields(c.flags), "-c", c.sql)...)
			if files := renderedFiles(t); status != c.status || !strings.Contains(stderr, c.message) || len(files) > 0 {
				t.Errorf("status %d, want %d; files %v; messages:\n%s", status, c.status, files, stderr)
			}
		})
	}
}
