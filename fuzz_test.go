package qopt_test

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/qopt/qopt"
	"github.com/qopt/qopt/internal/casefile"
	"github.com/qopt/qopt/internal/quote"
	"github.com/qopt/qopt/sqlerr"
)

// Each target holds that any input gives an answer or an ordinary error. A plain test run tries the
// seeds. To search further: go test . -run '^$' -fuzz FuzzPipeline

// tolerate fails on an error that means a bug.
func tolerate(t *testing.T, err error) {
	t.Helper()
	if e := sqlerr.From(err); e != nil && e.Code == sqlerr.InternalError {
		t.Fatalf("%s\n%s", e.Message, e.Detail)
	}
}

// brief returns the context of one input, which may well ask for endless work.
func brief(t *testing.T) context.Context {
	ctx, cancel := context.WithTimeout(t.Context(), 2*time.Second)
	t.Cleanup(cancel)
	return ctx
}

func databaseWith(f *testing.F, script string) *qopt.Database {
	db := qopt.New()
	if err := db.LoadScript(f.Context(), strings.NewReader(script), "setup", qopt.LoadOptions{}); err != nil {
		f.Fatal(err)
	}
	return db
}

func tempFile(t *testing.T, name string, content []byte) string {
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, content, 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

// namesFile matches what could make a script read a file of the machine that runs the test.
var namesFile = regexp.MustCompile(`(?i)\\(i|copy)|copy[^;]*from\s*[^s\s]`)

func FuzzPipeline(f *testing.F) {
	var setup string
	for _, name := range []string{"from", "expressions", "grouping", "subqueries", "changes"} {
		cases, err := casefile.Read("testdata/cases/analyze_" + name + ".txt")
		if err != nil {
			f.Fatal(err)
		}
		setup = cases[0].Input // the files start alike
		for _, c := range cases[1:] {
			f.Add(c.Input)
		}
	}
	db := databaseWith(f, setup)
	f.Fuzz(func(t *testing.T, sql string) {
		if namesFile.MatchString(sql) {
			t.Skip()
		}
		ctx, session := brief(t), newSession(t, db.Clone())
		tolerate(t, session.Set("qopt.memory_limit", "64MB"))
		if trace, err := session.Trace(ctx, qopt.Statement{Text: sql}, qopt.TraceOptions{Until: qopt.Simplified}); err == nil {
			_, err = trace.SimplifiedSQL()
			tolerate(t, err)
		}
		_, err := session.Run(ctx, qopt.Statement{Text: "EXPLAIN (VERBOSE) " + sql}, nil)
		tolerate(t, err)
		_, err = session.Run(ctx, qopt.Statement{Text: sql}, nil)
		tolerate(t, err)
	})
}

func FuzzScript(f *testing.F) {
	f.Add([]byte("SELECT 'a;''b', E'\\';', $x$;$x$, \"c;\" -- ;\n/* ; /* ; */ */; SELECT (1;2)"))
	f.Add([]byte("\\set a 'b c'\nSELECT :a, :'a', :\"a\", 1::int \\g\r\nCOPY t FROM stdin;\n1\n\\.\n\\q"))
	f.Add([]byte("CREATE FUNCTION f() RETURNS int BEGIN ATOMIC SELECT CASE WHEN true THEN 1 END; END;\r-- name: x\rTABLE t"))
	f.Add([]byte("\xff\xfeS\x00;\x00\n\x00"))
	f.Add([]byte("\\encoding WIN1252\nSELECT '\xe9'"))
	f.Add([]byte("\x1f\x8b\x08\x00"))
	f.Fuzz(func(t *testing.T, content []byte) {
		if namesFile.Match(content) {
			t.Skip()
		}
		left := 1000*len(content) + 10 // compressed input may hold more statements than bytes
		for _, err := range qopt.Statements(strings.NewReader(string(content)), qopt.ScriptOptions{Name: "script"}) {
			tolerate(t, err)
			if left--; left == 0 {
				t.Fatal("the script does not end")
			}
		}
	})
}

func FuzzCopy(f *testing.F) {
	db := databaseWith(f, "CREATE TABLE t (a int, b text, c numeric[])")
	options := []string{"FORMAT text", "FORMAT csv", `FORMAT csv, HEADER match, DELIMITER ';', ESCAPE '\', NULL '-', FORCE_NULL (b)`}
	f.Add(uint8(0), []byte("1\ta\\tb\\x41\\101\\\n\t{1.5}\n\\N\t\\N\t\\N\n\\.\n"))
	f.Add(uint8(1), []byte("1,\"a\"\"\r\nb\",\"{1,2}\"\r\n,,\r\n"))
	f.Add(uint8(2), []byte("a;b;c\n-;\"\\\"\";-"))
	f.Fuzz(func(t *testing.T, choice uint8, data []byte) {
		sql := fmt.Sprintf("COPY t FROM %s (%s); TABLE t", quote.Literal(tempFile(t, "data", data)), options[int(choice)%len(options)])
		_, err := newSession(t, db.Clone()).Exec(brief(t), sql)
		tolerate(t, err)
	})
}

func FuzzCSV(f *testing.F) {
	f.Add([]byte("id,name,born\n1,\"a,\nb\",2020-01-31\n\n007,,2020-02-01 10:00\n"))
	f.Add([]byte("\xef\xbb\xbfPrices\r\nitem;price;day\r\npin;1.234,50;31.01.2020\r\n"))
	f.Add([]byte("a|a|\ntrue|1e5|13/01/2020\n"))
	f.Add([]byte("\xff\xfea\x00\t\x00b\x00\n\x001\x00\t\x002\x00"))
	f.Fuzz(func(t *testing.T, content []byte) {
		_, err := qopt.Open(brief(t), tempFile(t, "t.csv", content))
		tolerate(t, err)
	})
}

func FuzzSnapshot(f *testing.F) {
	seed, err := os.ReadFile("internal/snapshot/testdata/version1.json")
	if err != nil {
		f.Fatal(err)
	}
	f.Add(regexp.MustCompile(`\n\s*`).ReplaceAll(seed, nil))
	f.Fuzz(func(t *testing.T, content []byte) {
		ctx := brief(t)
		db, err := qopt.Open(ctx, tempFile(t, "snapshot.json", content))
		if tolerate(t, err); err != nil {
			return
		}
		session := newSession(t, db)
		for relation := range db.Catalog().Relations() {
			for _, column := range relation.Columns {
				_, err := session.Exec(ctx, fmt.Sprintf("EXPLAIN SELECT DISTINCT a.%[2]s FROM %[1]s a JOIN %[1]s b USING (%[2]s) WHERE a.%[2]s >= '1'",
					quote.Qualified(relation.Schema, relation.Name), quote.Identifier(column.Name)))
				tolerate(t, err)
			}
		}
	})
}

// FuzzTypeInput also holds that a value which was read prints as text that reads back the same.
func FuzzTypeInput(f *testing.F) {
	db := databaseWith(f, "CREATE TYPE pair AS (a text, b int[])")
	seeds := [][2]string{
		{"bool", " yes"}, {"bigint", "-9223372036854775808"}, {"real", "-1.5e-38"}, {"float8", "Infinity"}, {"numeric", "1.50e+30"},
		{"numeric(5,2)", "NaN"}, {"char(3)", "é  "}, {"bytea", `a\001\\`}, {"uuid", "{A0EEBC99-9C0B-4EF8-BB6D-6BB9BD380A11}"},
		{"date", "January 8, 99 BC"}, {"time", "04:05:06.789 PM"}, {"timestamp", "1999-01-08T04:05:06"},
		{"timestamptz", "J2451187 04:05 America/New_York"}, {"interval", "@ 1 year 2.5 mons -3 04:05:06 ago"}, {"interval", "P1Y2M3DT4H5M6S"},
		{"text[]", `[0:1][1:1]={{"a\"b"},{NULL}}`}, {"pair", `("a ""b""","{1}")`},
	}
	for i, seed := range seeds {
		f.Add(uint8(i), seed[1])
	}
	f.Fuzz(func(t *testing.T, choice uint8, text string) {
		name, session := seeds[int(choice)%len(seeds)][0], newSession(t, db)
		read := func(text string) (*qopt.Result, error) {
			return session.Exec(t.Context(), "SELECT "+quote.Literal(text)+"::"+name)
		}
		first, err := read(text)
		if tolerate(t, err); err != nil {
			return
		}
		if second, err := read(first.Text(0, 0)); err != nil || second.Text(0, 0) != first.Text(0, 0) {
			t.Fatalf("%s %q prints as %q, which does not read back: %v", name, text, first.Text(0, 0), err)
		}
	})
}
