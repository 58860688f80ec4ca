package selectivity_test

import (
	"math"
	"strings"
	"testing"

	"github.com/qopt/qopt"
	"github.com/qopt/qopt/catalog"
	"github.com/qopt/qopt/datum"
	"github.com/qopt/qopt/querytree"
	"github.com/qopt/qopt/selectivity"
)

// extended returns a session with 1000 numbers, and a function in two copies: plain(n, k) has no
// support function and helped(n, k) has the one given.
func extended(t *testing.T, support selectivity.Support) (*qopt.Database, *qopt.Session) {
	db := qopt.New()
	if err := db.RegisterSupport("help", support); err != nil {
		t.Fatal(err)
	}
	s := db.NewSession(qopt.SessionOptions{})
	const rest = "(int, int) RETURNS bool LANGUAGE sql IMMUTABLE COST 10 AS 'SELECT $1 < $2 LIMIT 1'"
	exec(t, s, `CREATE TABLE t (n int PRIMARY KEY, m int); INSERT INTO t SELECT g, g FROM generate_series(1, 1000) g; ANALYZE t;
		CREATE FUNCTION plain`+rest+"; CREATE FUNCTION helped"+rest+" SUPPORT help")
	return db, s
}

func explain(t *testing.T, s *qopt.Session, query string) string {
	t.Helper()
	result := exec(t, s, "EXPLAIN "+query)
	var lines []string
	for row := range result.Rows {
		lines = append(lines, result.Text(row, 0))
	}
	return strings.Join(lines, "\n")
}

func below(exact bool) selectivity.Support {
	return selectivity.Support{IndexConditions: func(r selectivity.IndexRequest) ([]querytree.Expr, bool) {
		test := catalog.LessOrEqual
		if exact {
			test = catalog.Less
		}
		return []querytree.Expr{r.Condition(test, r.Args[1])}, exact
	}}
}

func TestEachRequestChangesThePlan(t *testing.T) {
	const without = "Seq Scan on t  (cost=0.00..40.00 rows=333 width=8)\n  Filter: plain(n, 6)"
	for name, c := range map[string]struct {
		support     selectivity.Support
		want, lacks string
	}{
		"simplify": {selectivity.Support{Simplify: func(cat *catalog.Catalog, call *querytree.Call) querytree.Expr {
			return &querytree.OpCall{Op: cat.DefaultOperator(datum.Int4, catalog.Less), Args: call.Args, Result: datum.Bool}
		}}, "Index Cond: (n < 6)", "helped"},
		"selectivity":     {selectivity.Support{Selectivity: func(selectivity.Request) (float64, bool) { return 0.02, true }}, "40.00 rows=20 ", "Index"},
		"declined":        {selectivity.Support{Selectivity: func(selectivity.Request) (float64, bool) { return 0.02, false }}, "40.00 rows=333 ", "Index"},
		"cost":            {selectivity.Support{Cost: func(selectivity.Request) (float64, float64, bool) { return 400, 2, true }}, "cost=1.00..21.00 rows=333", "Index"},
		"exact condition": {below(true), "Index Cond: (n < 6)", "Filter"},
		"lossy condition": {below(false), "Index Cond: (n <= 6)\n  Filter: helped(n, 6)", "Seq Scan"},
	} {
		t.Run(name, func(t *testing.T) {
			_, s := extended(t, c.support)
			if got := explain(t, s, "SELECT * FROM t WHERE plain(n, 6)"); got != without {
				t.Errorf("without support:\n%s", got)
			}
			const query = "SELECT * FROM t WHERE helped(n, 6)"
			if got := explain(t, s, query); !strings.Contains(got, c.want) || strings.Contains(got, c.lacks) {
				t.Errorf("want %q and no %q in:\n%s", c.want, c.lacks, got)
			}
			if rows := len(exec(t, s, query).Rows); rows != 5 {
				t.Errorf("%d rows, want 5", rows)
			}
		})
	}
}

func TestFaultySupportIsAnErrorThatNamesIt(t *testing.T) {
	for name, support := range map[string]selectivity.Support{
		"panic in simplify":    {Simplify: func(*catalog.Catalog, *querytree.Call) querytree.Expr { panic("oops") }},
		"wrong type":           {Simplify: func(_ *catalog.Catalog, call *querytree.Call) querytree.Expr { return call.Args[0] }},
		"panic in selectivity": {Selectivity: func(r selectivity.Request) (float64, bool) { return float64(r.Args[7].Type().Length), true }},
		"above one":            {Selectivity: func(selectivity.Request) (float64, bool) { return 2, true }},
		"cost is no number":    {Cost: func(selectivity.Request) (float64, float64, bool) { return 0, math.NaN(), true }},
		"no index condition": {IndexConditions: func(selectivity.IndexRequest) ([]querytree.Expr, bool) {
			return []querytree.Expr{querytree.NewBool(true)}, true
		}},
	} {
		_, s := extended(t, support)
		if _, err := s.Exec(t.Context(), "SELECT * FROM t WHERE helped(n, 6)"); err == nil || !strings.Contains(err.Error(), "help") {
			t.Errorf("%s: got %v", name, err)
		}
	}
}

func TestRegisteredEstimators(t *testing.T) {
	db, s := extended(t, below(true))
	// The fraction of the first argument's common values and bounds that pass.
	sampled := func(r selectivity.Request) float64 {
		column, _ := r.Varying()
		constant, _ := r.Constant(1)
		passing := 0.0
		for _, bound := range column.Statistics.Histogram[1:] {
			if r.Holds(bound, constant) {
				passing++
			}
		}
		return passing / 100
	}
	perValue := func(r selectivity.Request) float64 {
		right := r.Operand(1)
		distinct, _ := right.Distinct(r.Why)
		return 3 / distinct
	}
	for _, err := range []error{
		db.RegisterRestrictionEstimator("sampled", sampled), db.RegisterJoinEstimator("three", perValue),
		db.RegisterRestrictionEstimator("broken", func(selectivity.Request) float64 { panic("oops") }),
		db.RegisterJoinEstimator("negative", func(selectivity.Request) float64 { return -1 }),
	} {
		if err != nil {
			t.Fatal(err)
		}
	}
	const operator = "CREATE OPERATOR <? (LEFTARG = int, RIGHTARG = int, FUNCTION = plain, RESTRICT = sampled, JOIN = three)"
	exec(t, s, operator+"; CREATE OPERATOR <! (LEFTARG = int, RIGHTARG = int, FUNCTION = plain, RESTRICT = broken, JOIN = negative)")
	for query, want := range map[string]float64{"SELECT * FROM t WHERE n <? 205": 200, "SELECT * FROM t a, t b WHERE a.n <? b.n": 3000} {
		if got := planOf(t, s, query).Rows; got != want {
			t.Errorf("%s: %v rows, want %v", query, got, want)
		}
	}
	for query, want := range map[string]string{"SELECT * FROM t WHERE n <! 5": "broken panicked: oops", "SELECT * FROM t a, t b WHERE a.n <! b.n": "-1 from negative"} {
		if _, err := s.Exec(t.Context(), query); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %s", query, err, want)
		}
	}
	other := open(t)
	exec(t, other, "CREATE FUNCTION plain(int, int) RETURNS bool LANGUAGE sql AS 'SELECT true'")
	if _, err := other.Exec(t.Context(), operator); err == nil {
		t.Error("another database knows the estimators")
	}
}

func TestRegistryRefusesWrongEntries(t *testing.T) {
	var r selectivity.Registry
	half := func(selectivity.Request) float64 { return 0.5 }
	if err := r.AddJoin("half", half); err != nil || !r.HasJoin("half") || r.HasRestriction("half") {
		t.Fatalf("adding a join estimator: %v", err)
	}
	for name, err := range map[string]error{
		"a taken name": r.AddJoin("half", half), "a built-in name": r.AddRestriction("eqsel", half), "no name": r.AddRestriction("", half),
		"no function": r.AddJoin("none", nil), "no requests": r.AddSupport("none", selectivity.Support{}),
	} {
		if err == nil {
			t.Errorf("%s was accepted", name)
		}
	}
}
