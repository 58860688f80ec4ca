package planner_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/qopt/qopt"
	"github.com/qopt/qopt/catalog"
	"github.com/qopt/qopt/planner"
	"github.com/qopt/qopt/planner/plan"
	"github.com/qopt/qopt/querytree"
	"github.com/qopt/qopt/sqlerr"
)

const joinTables = `
	CREATE TABLE a AS SELECT g AS id, g % 10 AS k FROM generate_series(1, 10) g;
	CREATE TABLE b AS SELECT g AS id, g % 10 AS k FROM generate_series(1, 1000) g;
	CREATE TABLE c AS SELECT g AS id, g % 1000 AS k FROM generate_series(1, 5000) g;
	CREATE TABLE d AS SELECT g AS id, g % 10 AS k FROM generate_series(1, 20) g;
	CREATE INDEX c_id ON c (id);
	CREATE INDEX c_k ON c (k);
	ANALYZE`

const chainOfFour = `SELECT * FROM a, b, c, d WHERE a.id = b.id AND b.k = c.k AND c.id = d.id`

// planJoin plans a query over joinTables.
func planJoin(ctx context.Context, sql string, options planner.Options) (*plan.Statement, error) {
	db := qopt.New()
	session := db.NewSession(qopt.SessionOptions{})
	if _, err := session.Exec(context.Background(), joinTables); err != nil {
		return nil, err
	}
	trace, err := session.Trace(context.Background(), qopt.Statement{Text: sql}, qopt.TraceOptions{Until: qopt.Simplified})
	if err != nil {
		return nil, err
	}
	options.Env = &catalog.Env{Catalog: db.Catalog()}
	return planner.Plan(ctx, trace.Branches[0].Simplified, options)
}

func mustPlanJoin(t *testing.T, sql string, joins planner.JoinOptions) *plan.Node {
	t.Helper()
	statement, err := planJoin(t.Context(), sql, planner.Options{Joins: joins})
	if err != nil {
		t.Fatal(err)
	}
	return statement.Root
}

// outline writes a plan's joins and scans in one line.
func outline(node *plan.Node) string {
	switch {
	case node.Scanned() != nil:
		return node.Kind() + " " + node.Scanned().Alias
	case node.Joined() != nil:
		return fmt.Sprintf("%s(%s, %s)", node.Kind(), outline(node.Inputs[0]), outline(node.Inputs[1]))
	}
	return outline(node.Inputs[0])
}

type enumerateFunc func(*planner.Search) (planner.Rel, error)

func (f enumerateFunc) Enumerate(search *planner.Search) (planner.Rel, error) { return f(search) }

type rowsFunc func(planner.Subjoin) (float64, bool, error)

func (f rowsFunc) Rows(_ context.Context, subjoin planner.Subjoin) (float64, bool, error) {
	return f(subjoin)
}

func TestOuterJoinIdentitiesDecideWhichPairsAreLegal(t *testing.T) {
	for from, want := range map[string]string{
		"a JOIN b ON a.id = b.id JOIN c ON b.k = c.k":                                   "ab ac bc",
		"a LEFT JOIN b ON a.id = b.id JOIN c ON a.k = c.k":                              "ab ac",
		"a LEFT JOIN b ON a.id = b.id LEFT JOIN c ON a.k = c.k":                         "ab ac",
		"a LEFT JOIN b ON a.id = b.id LEFT JOIN c ON b.k = c.k":                         "ab bc",
		"a LEFT JOIN b ON a.id = b.id LEFT JOIN c ON coalesce(b.k, 0) = c.k":            "ab",
		"a LEFT JOIN (b JOIN c ON b.k = c.k) ON a.id = b.id":                            "bc",
		"a, b WHERE EXISTS (SELECT FROM c WHERE c.k = a.k)":                             "ab ac bc",
		"a, b WHERE EXISTS (SELECT FROM c WHERE c.k < a.k)":                             "ab ac",
		"a LEFT JOIN b ON a.id = b.id WHERE NOT EXISTS (SELECT FROM c WHERE c.k = b.k)": "ab",
	} {
		var legal []string
		mustPlanJoin(t, "SELECT * FROM "+from, planner.JoinOptions{Enumerator: enumerateFunc(func(search *planner.Search) (planner.Rel, error) {
			leaves := search.Leaves()
			for i, left := range leaves {
				for _, right := range leaves[i+1:] {
					if search.Legal(left, right) {
						legal = append(legal, left.Aliases()[0]+right.Aliases()[0])
					}
				}
			}
			return planner.DPSize{}.Enumerate(search)
		})})
		if got := strings.Join(legal, " "); got != want {
			t.Errorf("%s: legal pairs %q, want %q", from, got, want)
		}
	}
}

func TestLeftDeepSearchJoinsALeafEachTime(t *testing.T) {
	for _, c := range []struct {
		leftDeep bool
		pairs    int
	}{{false, 10}, {true, 9}} {
		var report planner.SearchReport
		mustPlanJoin(t, chainOfFour, planner.JoinOptions{Enumerator: planner.DPSize{LeftDeep: c.leftDeep}, Observer: func(r planner.SearchReport) { report = r }})
		if report.Pairs != c.pairs || len(report.Joins) != 6 || len(report.Edges) != 3 {
			t.Errorf("left-deep %t: %d pairs, %d joins, %d edges", c.leftDeep, report.Pairs, len(report.Joins), len(report.Edges))
		}
	}
	statement, err := planJoin(t.Context(), "SELECT * FROM (a JOIN b ON a.id = b.id) LEFT JOIN (c JOIN d ON c.id = d.id) ON a.k + b.k = c.k",
		planner.Options{Joins: planner.JoinOptions{Enumerator: planner.DPSize{LeftDeep: true}}})
	if err != nil || len(statement.Notes) != 1 {
		t.Errorf("a query with only bushy plans: %v, %v", statement, err)
	}
}

func TestCoutAddsUpTheJoinsSizes(t *testing.T) {
	var winner planner.Rel
	root := mustPlanJoin(t, chainOfFour, planner.JoinOptions{CostModel: planner.Cout{}, Observer: func(r planner.SearchReport) { winner = r.Winner }})
	sum := 0.0
	root.Walk(func(node *plan.Node) {
		if node.Joined() != nil {
			sum += node.Rows
		}
	})
	if winner.Cost() != sum {
		t.Errorf("cost %v, but the joins of %s yield %v rows", winner.Cost(), outline(root), sum)
	}
}

func TestEstimatorReplacesRowsOfEntriesJoinsAndProbes(t *testing.T) {
	root := mustPlanJoin(t, "SELECT * FROM a, c WHERE a.id = c.k AND a.k > 2", planner.JoinOptions{
		Hints: []planner.Hint{{Aliases: []string{"a", "c"}, Disable: planner.HashJoin | planner.MergeJoin | planner.Memoize}},
		Estimator: rowsFunc(func(s planner.Subjoin) (float64, bool, error) {
			if got := len(querytree.Entries(s.From())); got != s.Relations().Len() {
				t.Errorf("the tree of %v has %d entries", s.Aliases(), got)
			}
			rows, known := map[string]float64{"a/0": 3, "c/1": 2, "ac/0": 77}[fmt.Sprint(strings.Join(s.Aliases(), ""), "/", len(s.OuterConditions()))]
			return rows, known, nil
		}),
	})
	if got := []float64{root.Rows, root.Inputs[0].Rows, root.Inputs[1].Rows}; !slices.Equal(got, []float64{77, 3, 2}) {
		t.Errorf("%s has the rows %v", outline(root), got)
	}
}

func TestHintsForceMethodsAndSides(t *testing.T) {
	joins, scans := planner.NestedLoop|planner.MergeJoin|planner.HashJoin, planner.SeqScan|planner.IndexScan|planner.BitmapScan
	for want, hints := range map[string][]planner.Hint{
		"Hash Join(Seq Scan a, Seq Scan c)": {{Aliases: []string{"c", "a"}, Disable: joins &^ planner.HashJoin, Outer: []string{"a"}}},
		"Merge Join(Seq Scan c, Seq Scan a)": {
			{Aliases: []string{"a", "c"}, Disable: joins &^ planner.MergeJoin, Outer: []string{"c"}},
			{Aliases: []string{"c"}, Indexes: []string{"c_id"}},
		},
		"Nested Loop(Seq Scan a, Bitmap Heap Scan c)": {{Aliases: []string{"c"}, Disable: scans &^ planner.BitmapScan}},
	} {
		if got := outline(mustPlanJoin(t, "SELECT * FROM a, c WHERE a.id = c.k", planner.JoinOptions{Hints: hints})); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestFaultyStrategiesGetClearErrors(t *testing.T) {
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := planJoin(cancelled, chainOfFour, planner.Options{}); !errors.Is(err, context.Canceled) {
		t.Errorf("cancelled: %v", err)
	}
	for want, joins := range map[sqlerr.Code]planner.JoinOptions{
		sqlerr.InternalError:         {Enumerator: enumerateFunc(func(s *planner.Search) (planner.Rel, error) { return s.Leaves()[0], nil })},
		sqlerr.InvalidParameterValue: {Estimator: rowsFunc(func(planner.Subjoin) (float64, bool, error) { return math.NaN(), true, nil })},
		sqlerr.StatementTooComplex: {Enumerator: enumerateFunc(func(s *planner.Search) (planner.Rel, error) {
			s.SetBudget(4)
			return planner.DPSize{}.Enumerate(s)
		})},
	} {
		if _, err := planJoin(t.Context(), chainOfFour, planner.Options{Joins: joins}); err == nil || sqlerr.From(err).Code != want {
			t.Errorf("got %v, want SQLSTATE %s", err, want)
		}
	}
}

func TestReasonsAddUpAndChangeNoPlan(t *testing.T) {
	for _, sql := range []string{
		chainOfFour,
		"SELECT * FROM b JOIN c ON c.id = b.k",
		"SELECT * FROM b JOIN c ON c.k = b.id ORDER BY c.k LIMIT 5",
		"SELECT * FROM c WHERE id IN (SELECT k FROM b) AND (k = 3 OR id < 9)",
	} {
		statement, err := planJoin(t.Context(), sql, planner.Options{Why: true})
		if err != nil {
			t.Fatal(err)
		}
		if plain := mustPlanJoin(t, sql, planner.JoinOptions{}); outline(plain) != outline(statement.Root) || plain.TotalCost != statement.Root.TotalCost {
			t.Errorf("%s: %s with reasons, %s without", sql, outline(statement.Root), outline(plain))
		}
		statement.Root.Walk(func(node *plan.Node) {
			if node.Joined() == nil && node.Scanned() == nil {
				return
			}
			sum := 0.0
			for _, part := range node.Why.Costs {
				sum += part.Cost
			}
			if math.Abs(sum-node.TotalCost) > 1e-6 || node.Why.Rows.Value != node.Rows || node.Joined() != nil && len(node.Why.Beaten) == 0 {
				t.Errorf("%s: %s costs %v for %v rows, but has the reasons %+v", sql, node.Kind(), node.TotalCost, node.Rows, node.Why)
			}
		})
	}
}
