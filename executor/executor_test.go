package executor_test

import (
	"context"
	"fmt"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/qopt/qopt"
	"github.com/qopt/qopt/catalog"
	"github.com/qopt/qopt/datum"
	"github.com/qopt/qopt/executor"
	"github.com/qopt/qopt/planner/plan"
	"github.com/qopt/qopt/querytree"
	"github.com/qopt/qopt/sqlerr"
)

// shop returns a session on a database with so many sales, and a customer for every ten.
func shop(t testing.TB, sales int) *qopt.Session {
	t.Helper()
	session := qopt.New().NewSession(qopt.SessionOptions{})
	exec(t, session, fmt.Sprintf(`
		CREATE TABLE customer (id int PRIMARY KEY, region text, name text);
		INSERT INTO customer SELECT g, 'region ' || g %% 7, md5(g::text) FROM generate_series(1, %[1]d / 10) g;
		CREATE TABLE sale (id int PRIMARY KEY, customer int, price numeric(8,2), weight float8, day date, channel text);
		INSERT INTO sale SELECT g, nullif(g::int8 * 7919 %% (%[1]d / 9), 5), g %% 1000 / 8.0, 1.0 / g, date '2020-01-01' + g %% 900, 'channel ' || g %% 3
		FROM generate_series(1, %[1]d) g;
		CREATE INDEX ON sale (customer);
		CREATE AGGREGATE spelled(text) (sfunc = textcat, stype = text, combinefunc = textcat);
		CREATE AGGREGATE rounded_sum(float8) (sfunc = float8pl, stype = float8, combinefunc = float8pl);
		CREATE AGGREGATE from_hundred(int8) (sfunc = int8pl, stype = int8, initcond = '100', combinefunc = int8pl);
		ANALYZE`, sales))
	return session
}

func exec(t testing.TB, session *qopt.Session, sql string) {
	t.Helper()
	if _, err := session.Exec(t.Context(), sql); err != nil {
		t.Fatal(err)
	}
}

// planOf plans a query with some planner switches turned off.
func planOf(t testing.TB, session *qopt.Session, sql string, disabled ...string) *plan.Statement {
	t.Helper()
	for _, name := range disabled {
		exec(t, session, "SET enable_"+name+" = off")
	}
	trace, err := session.Trace(t.Context(), qopt.Statement{Text: sql}, qopt.TraceOptions{})
	if err != nil {
		t.Fatal(err)
	}
	exec(t, session, "RESET ALL")
	return trace.Branches[0].Plan
}

func prepare(ctx context.Context, t testing.TB, session *qopt.Session, statement *plan.Statement, options executor.Options) *executor.Program {
	t.Helper()
	options.Env = &catalog.Env{Context: ctx, Catalog: session.Catalog()}
	program, err := executor.Prepare(statement, options)
	if err != nil {
		t.Fatal(err)
	}
	return program
}

// answer runs a program, and returns its rows as text.
func answer(program *executor.Program, statement *plan.Statement, params ...datum.Value) (string, error) {
	var text strings.Builder
	for program.Start(params...); ; {
		row, ok, err := program.NextRow()
		if !ok {
			return text.String(), err
		}
		for i, value := range row {
			if !value.IsNull() {
				text.WriteString(statement.Columns[i].Type.Text(value, nil))
			}
			text.WriteString(";")
		}
	}
}

func codeOf(err error) sqlerr.Code {
	if err == nil {
		return ""
	}
	return sqlerr.From(err).Code
}

func TestNothingDependsOnTheNumberOfWorkers(t *testing.T) {
	session := shop(t, 70_000)
	for _, c := range []struct{ sql, disabled string }{
		{sql: "SELECT count(*), sum(price), min(day), sum(weight) FROM sale WHERE price > 3"},
		{sql: "SELECT customer, channel, count(*), avg(price) FROM sale GROUP BY 1, 2"},
		{sql: "SELECT day, max(region), count(*) FROM sale s LEFT JOIN customer c ON c.id = s.customer GROUP BY 1"},
		{sql: "SELECT count(*), sum(b.price) FROM sale a JOIN sale b ON a.customer = b.id AND a.price < b.price"},
		{sql: "SELECT count(*) FROM sale s JOIN customer c ON c.id = s.customer AND c.name = 'nobody'", disabled: "nestloop"},
		{sql: "SELECT count(*) FROM sale a WHERE EXISTS (SELECT FROM sale b WHERE b.customer = a.id AND b.day > a.day)", disabled: "hashjoin mergejoin"},
		{sql: "SELECT id FROM sale WHERE price < 9 ORDER BY channel"},
		{sql: "SELECT md5(spelled(right(channel, 1))) FROM sale"},
		{sql: "SELECT channel, rounded_sum(weight) FROM sale GROUP BY 1"},
		{sql: "SELECT from_hundred(id) FROM sale"},
	} {
		statement := planOf(t, session, c.sql, strings.Fields(c.disabled)...)
		var wantRows string
		var wantActuals plan.Actuals
		for _, workers := range []int{1, 2, 3, 8} {
			program := prepare(t.Context(), t, session, statement, executor.Options{Workers: workers})
			rows, err := answer(program, statement)
			actuals := program.Actuals()
			for _, actual := range actuals {
				actual.Memory = 0
			}
			if workers == 1 {
				wantRows, wantActuals = rows, actuals
			}
			if err != nil || rows != wantRows || !reflect.DeepEqual(actuals, wantActuals) {
				t.Errorf("%s: %d workers give other rows or counts than one (error %v)", c.sql, workers, err)
			}
		}
	}
}

func TestTheFirstFailingRowDecidesTheError(t *testing.T) {
	session := shop(t, 70_000)
	statement := planOf(t, session, "SELECT sum(CASE WHEN id = 30000 THEN 1 / (id - id) WHEN id > 36000 THEN id * 100000 END) FROM sale")
	for _, workers := range []int{1, 4} {
		if _, err := answer(prepare(t.Context(), t, session, statement, executor.Options{Workers: workers}), statement); codeOf(err) != sqlerr.DivisionByZero {
			t.Errorf("%d workers: got %v", workers, err)
		}
	}
}

func TestAPanicInAWorkerBecomesAnError(t *testing.T) {
	session := shop(t, 70_000)
	statement := planOf(t, session, "SELECT count(*) FROM sale")
	faulty := &catalog.Function{Name: "faulty", Volatility: catalog.Immutable, Eval: func(*catalog.Call, []datum.Value) (datum.Value, error) { panic("a bug") }}
	scan := statement.Root.Inputs[0]
	scan.Op = &plan.SeqScan{TableScan: plan.TableScan{
		Table: session.Catalog().FindRelation([]string{"public"}, "sale"),
		Scan:  plan.Scan{Columns: []querytree.Column{{ID: 999, Type: datum.Int4}}},
	}}
	scan.Output = nil
	scan.Filter = []querytree.Expr{&querytree.Call{Func: faulty, Args: []querytree.Expr{&querytree.ColumnRef{ID: 999, ColumnType: datum.Int4}}, Result: datum.Bool}}
	if _, err := answer(prepare(t.Context(), t, session, statement, executor.Options{Workers: 4}), statement); codeOf(err) != sqlerr.InternalError {
		t.Errorf("got %v", err)
	}
}

func TestAProgramRunsAgainWithOtherParameters(t *testing.T) {
	session := shop(t, 1000)
	statement := planOf(t, session, "SELECT id FROM customer WHERE id < 4 ORDER BY -id")
	statement.Root.Walk(func(node *plan.Node) {
		if len(node.Inputs) == 0 {
			id := node.Output[0].Value
			less := session.Catalog().DefaultOperator(datum.Int4, catalog.Less)
			node.Filter = append(node.Filter, &querytree.OpCall{Op: less, Args: []querytree.Expr{id, &querytree.Param{Number: 1, ParamType: datum.Int4}}, Result: datum.Bool})
		}
	})
	program := prepare(t.Context(), t, session, statement, executor.Options{})
	for bound, want := range []string{"", "", "1;", "2;1;"} {
		if got, err := answer(program, statement, datum.IntValue(int64(bound))); got != want || err != nil {
			t.Errorf("below %d: got %q and %v, want %q", bound, got, err, want)
		}
	}
	if _, err := answer(program, statement); codeOf(err) != sqlerr.UndefinedParameter {
		t.Errorf("without the parameter: got %v", err)
	}
}

const endless = "generate_series(1, 2000000000)"

func TestTheMemoryLimitStopsEveryKindOfGrowth(t *testing.T) {
	session := shop(t, 100)
	for _, sql := range []string{
		"SELECT g FROM " + endless + " g ORDER BY -g",
		"SELECT g, count(*) FROM " + endless + " g GROUP BY g",
		"SELECT count(DISTINCT g) FROM " + endless + " g",
		"SELECT array_agg(g) FROM " + endless + " g",
		"SELECT g, count(*) OVER () FROM " + endless + " g",
		"SELECT max(length(repeat('x', 100000 + g))) FROM " + endless + " g",
		"SELECT ARRAY(SELECT " + endless + ")",
		"SELECT count(*) FROM " + endless + " a JOIN " + endless + " b ON a = b",
		"WITH RECURSIVE r (n) AS (SELECT 1 UNION ALL SELECT n FROM r, (VALUES (1), (2)) v) SELECT count(*) FROM r",
	} {
		statement := planOf(t, session, sql)
		if _, err := answer(prepare(t.Context(), t, session, statement, executor.Options{MemoryLimit: 1 << 20}), statement); codeOf(err) != sqlerr.OutOfMemory {
			t.Errorf("%s: got %v", sql, err)
		}
	}
}

func TestStreamingNeedsNoMemory(t *testing.T) {
	session := shop(t, 100)
	for sql, want := range map[string]string{
		"SELECT sum(g) FROM generate_series(1, 300000) g":                "45000150000;",
		"SELECT g FROM generate_series(1, 300000) g ORDER BY -g LIMIT 2": "300000;299999;",
		"SELECT g, row_number() OVER () FROM " + endless + " g LIMIT 2":  "1;1;2;2;",
	} {
		statement := planOf(t, session, sql)
		if got, err := answer(prepare(t.Context(), t, session, statement, executor.Options{MemoryLimit: 256 << 10}), statement); got != want || err != nil {
			t.Errorf("%s: got %q and %v", sql, got, err)
		}
	}
}

// Each of these would run for hours, so the test ends only if cancellation works.
func TestCancellationStopsEveryKindOfLoop(t *testing.T) {
	session := shop(t, 40_000)
	for _, sql := range []string{
		"SELECT count(*) FROM sale a, sale b, sale c",
		"SELECT count(*) FROM sale a, sale b, sale c WHERE a.weight + b.weight + c.weight < 0",
		"SELECT count(*) FROM sale a WHERE NOT EXISTS (SELECT FROM sale b, sale c WHERE a.weight + b.weight + c.weight < 0)",
		"SELECT max(g::text) OVER (ROWS BETWEEN CURRENT ROW AND UNBOUNDED FOLLOWING) FROM generate_series(1, 100000) g, generate_series(1, 5)",
		"WITH RECURSIVE r (n) AS (SELECT 1 UNION ALL SELECT n FROM r) SELECT count(*) FROM r",
	} {
		statement := planOf(t, session, sql)
		ctx, cancel := context.WithTimeout(t.Context(), 20*time.Millisecond)
		if _, err := answer(prepare(ctx, t, session, statement, executor.Options{Workers: 2}), statement); codeOf(err) != sqlerr.QueryCanceled {
			t.Errorf("%s: got %v", sql, err)
		}
		cancel()
	}
}

func TestATableWithoutRowsIsRefused(t *testing.T) {
	session := shop(t, 100)
	statement := planOf(t, session, "SELECT * FROM customer")
	scan := statement.Root.Op.(*plan.SeqScan)
	snapshot := *scan.Table
	snapshot.Storage, scan.Table = nil, &snapshot
	_, err := executor.Prepare(statement, executor.Options{Env: &catalog.Env{Catalog: session.Catalog()}})
	if codeOf(err) != sqlerr.ObjectNotInPrerequisiteState {
		t.Errorf("got %v", err)
	}
}
