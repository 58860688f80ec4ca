package qopt_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"strings"

	"github.com/qopt/qopt"
	"github.com/qopt/qopt/sqlerr"
)

// suppliers returns a session on the built-in sample.
func suppliers() *qopt.Session {
	db, err := qopt.Open(context.Background(), "suppliers")
	exitOn(err)
	return db.NewSession(qopt.SessionOptions{})
}

func Example() {
	ctx := context.Background()
	db, err := qopt.Open(ctx, "suppliers")
	if err != nil {
		log.Fatal(err)
	}
	session := db.NewSession(qopt.SessionOptions{})
	trace, err := session.Trace(ctx, qopt.Statement{Text: "SELECT pname FROM part WHERE price > 12 ORDER BY 1"}, qopt.TraceOptions{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(trace.ExplainText(qopt.ExplainOptions{NoCosts: true}))
	// Output:
	// Sort
	//   Sort Key: pname
	//   ->  Seq Scan on part
	//         Filter: (price > '12'::numeric)
}

func ExampleDatabase_LoadScript() {
	db := qopt.New()
	script := strings.NewReader("CREATE TABLE t (n int);\nINSERT INTO t VALUES ('one');")
	err := db.LoadScript(context.Background(), script, "t.sql", qopt.LoadOptions{})
	if e, ok := errors.AsType[*sqlerr.Error](err); ok {
		fmt.Println(e.File, e.Line, e.Code, e.Message)
	}
	printRows(db, "SELECT to_regclass('t') IS NULL") // nothing of a failed load is kept
	// Output:
	// t.sql 2 22P02 invalid input syntax for type integer: "one"
	// t
}

func ExampleSession_Exec() {
	result, err := suppliers().Exec(context.Background(), `
		UPDATE part SET price = price * 2 WHERE pname = 'Nut';
		SELECT pno, price FROM part WHERE price > 15 ORDER BY pno`)
	exitOn(err)
	for i, row := range result.Rows {
		fmt.Println(row[0].Int(), result.Text(i, 1))
	}
	fmt.Println(result.Command)
	// Output:
	// 2 16.00
	// 4 25.00
	// SELECT 2
}

// total is a RowWriter that adds up the first column.
type total int64

func (*total) WriteColumns([]qopt.Column) error { return nil }

func (t *total) WriteRows(batch *qopt.Batch) error {
	for row := range batch.Len() {
		*t += total(batch.Value(row, 0).Int())
	}
	return nil
}

// Run streams a result to a RowWriter, a batch at a time.
func ExampleSession_Run() {
	var sum total
	command, err := suppliers().Run(context.Background(), qopt.Statement{Text: "SELECT generate_series(1, 10000)"}, &sum)
	exitOn(err)
	fmt.Println(command, sum)
	// Output: SELECT 10000 50005000
}

func ExampleSession_Trace() {
	statement := qopt.Statement{Text: "DELETE FROM sells WHERE sno + 0 = 4 RETURNING pno"}
	trace, err := suppliers().Trace(context.Background(), statement, qopt.TraceOptions{Analyze: true})
	exitOn(err)
	fmt.Println(trace.ExplainText(qopt.ExplainOptions{NoCosts: true}))
	fmt.Println(trace.Command, "was rolled back")
	// Output:
	// Delete on sells (actual rows=3 loops=1)
	//   ->  Seq Scan on sells (actual rows=3 loops=1)
	//         Filter: ((sno + 0) = 4)
	//         Rows Removed by Filter: 5
	// DELETE 3 was rolled back
}

func ExampleSession_Cardinalities() {
	statement := qopt.Statement{Text: "SELECT * FROM supplier s JOIN sells se USING (sno) WHERE s.city = 'Rome'"}
	subjoins, err := suppliers().Cardinalities(context.Background(), statement)
	exitOn(err)
	for _, c := range subjoins {
		fmt.Println(c.Relations, c.Estimate, c.Actual, c.QError())
	}
	// Output:
	// [s] 1 1 1
	// [se] 8 8 1
	// [s se] 2 3 1.5
}

func ExampleStatements() {
	script := "SET geqo = off;\n\n-- name: cheap\nSELECT ';' FROM part WHERE price < 10"
	for statement, err := range qopt.Statements(strings.NewReader(script), qopt.ScriptOptions{}) {
		exitOn(err)
		fmt.Printf("line %d, named %q: %s\n", statement.Line, statement.Name, statement.Text)
	}
	// Output:
	// line 1, named "": SET geqo = off
	// line 4, named "cheap": SELECT ';' FROM part WHERE price < 10
}

func ExampleTrace_Steps() {
	statement := qopt.Statement{Text: "SELECT sno FROM supplier WHERE sno > 1 + 1"}
	trace, err := suppliers().Trace(context.Background(), statement, qopt.TraceOptions{Until: qopt.Simplified, Steps: true})
	exitOn(err)
	steps, err := trace.Steps()
	exitOn(err)
	for _, step := range steps {
		fmt.Println(step.Stage, step.Name)
		fmt.Println(step.After)
	}
	// Output:
	// simplify fold_constants
	// SELECT supplier.sno
	// FROM supplier
	// WHERE supplier.sno > 2;
}

func ExampleTrace_ForcedSQL() {
	trace, err := suppliers().Trace(context.Background(), qopt.Statement{Text: "TABLE london_suppliers"}, qopt.TraceOptions{})
	exitOn(err)
	export, err := trace.ForcedSQL()
	exitOn(err)
	fmt.Println(export)
	// Output:
	// SET join_collapse_limit = 1;
	// SET from_collapse_limit = 1;
	// SELECT s.sname, p.pname
	// FROM sells se
	//   JOIN supplier s ON s.sno = se.sno
	//   JOIN part p ON p.pno = se.pno
	// WHERE s.city = 'London';
}

func ExampleComparison() {
	ctx, session := context.Background(), suppliers()
	statement := qopt.Statement{Text: "SELECT * FROM supplier WHERE sname = 'Smith'"}
	before, err := session.Trace(ctx, statement, qopt.TraceOptions{})
	exitOn(err)
	exitOn(session.Set("enable_seqscan", "off"))
	after, err := session.Trace(ctx, statement, qopt.TraceOptions{})
	exitOn(err)
	text, err := qopt.Comparison{Left: before, Right: after, LeftHeading: "on", RightHeading: "off"}.ExplainText(qopt.ExplainOptions{NoCosts: true})
	exitOn(err)
	fmt.Println(strings.Split(text, "\n")[2])
	// Output:
	// Seq Scan on supplier                      ! Index Scan using supplier_sname_idx on supplier
}
