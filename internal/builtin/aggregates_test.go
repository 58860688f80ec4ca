package builtin

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/qopt/qopt/catalog"
	"github.com/qopt/qopt/datum"
)

// group is the input of one aggregate call.
type group struct {
	f      *catalog.Function
	call   *catalog.Call
	direct []datum.Value
	rows   [][]datum.Value
	sql    string
}

func eachGroup(t *testing.T, visit func(g group)) {
	s := loadSamples(t)
	for f := range s.env.Catalog.Functions() {
		if call := s.callSite(f); call != nil && f.Aggregate != nil {
			if f.Aggregate.Kind == catalog.HypotheticalAggregate {
				call.Args = append(call.Args, call.Args...)
			}
			for range *depth {
				visit(s.drawGroup(f, call))
			}
		}
	}
}

func (s *samples) drawGroup(f *catalog.Function, call *catalog.Call) group {
	g, direct := group{f: f, call: call}, ""
	if f.Aggregate.DirectArgs > 0 {
		g.direct = make([]datum.Value, 1)
		g.direct[0], direct = s.draw(f, call, 0)
	}
	columns := []string{"a", "b"}[:len(call.Args)-len(g.direct)]
	var rows []string
	for range 1 + s.random.IntN(5) {
		row, texts := make([]datum.Value, len(columns)), make([]string, len(columns))
		for i := range row {
			row[i], texts[i] = s.draw(f, call, len(g.direct)+i)
		}
		g.rows, rows = append(g.rows, row), append(rows, "("+strings.Join(append(texts, "0"), ", ")+")")
	}
	args := strings.Join(columns, ", ")
	switch {
	case f.Aggregate.Kind != catalog.PlainAggregate:
		args = direct + ") WITHIN GROUP (ORDER BY a"
	case len(columns) == 0:
		args = "*"
	}
	g.sql = fmt.Sprintf("SELECT %s(%s) FROM (VALUES %s) t(%s)", f.Name, args, strings.Join(rows, ", "), strings.Join(append(columns, "z"), ", "))
	return g
}

func (g group) outcome(v datum.Value, err error) string {
	return outcome(g.call.Result, v, err, g.call.Env.Format)
}

// byTransitions computes the aggregate from its catalog functions.
func (g group) byTransitions(rows [][]datum.Value) (state datum.Value, err error) {
	a := g.f.Aggregate
	if a.Initial != nil {
		state, err = a.State.Parse(*a.Initial, 0, nil)
	}
	site := &catalog.Call{Env: g.call.Env, Args: append([]*datum.Type{g.call.Result}, g.call.Args...)}
	for _, row := range rows {
		switch {
		case err != nil || a.Transition.Strict && slices.ContainsFunc(row, datum.Value.IsNull):
		case a.Transition.Strict && state.IsNull():
			state = row[0]
		default:
			state, err = a.Transition.Eval(site, append([]datum.Value{state}, row...))
		}
	}
	if err != nil || a.Final == nil {
		return state, err
	}
	return a.Final.Eval(new(catalog.Call), []datum.Value{state, datum.Null()})
}

func (g group) ordered() (datum.Value, error) {
	compare := func(a, b []datum.Value) int { return g.call.Args[len(g.direct)].Compare(a[0], b[0]) }
	slices.SortStableFunc(g.rows, compare)
	return g.f.Aggregate.EvalOrdered(g.call, g.direct, &catalog.OrderedGroup{
		Rows: g.rows, Compare: func(a, b []datum.Value) (int, error) { return compare(a, b), nil },
	})
}

func (g group) batch(rows [][]datum.Value) (args []*datum.Vector, all datum.Selection) {
	for _, t := range g.call.Args {
		args = append(args, vectorOf(t))
	}
	for i, row := range rows {
		all = append(all, int32(i))
		for j, v := range row {
			args[j].Append(v)
		}
	}
	return args, all
}

// accumulate returns an accumulator of so many groups, whose last has the rows.
func (g group) accumulate(rows [][]datum.Value, count int) (catalog.Accumulator, error) {
	accumulator := g.f.Aggregate.NewAccumulator(g.call)
	accumulator.Resize(count)
	var groups []int32
	if count > 1 {
		groups = slices.Repeat([]int32{int32(count - 1)}, len(rows))
	}
	args, all := g.batch(rows)
	return accumulator, accumulator.Add(groups, args, all)
}

func TestAggregatesAgreeWithPostgreSQL(t *testing.T) {
	ours := trials{}
	eachGroup(t, func(g group) {
		if g.f.Aggregate.Kind == catalog.PlainAggregate {
			ours[g.sql] = g.outcome(g.byTransitions(g.rows))
		} else {
			ours[g.sql] = g.outcome(g.ordered())
		}
	})
	ours.check(t, "")
}

func TestAccumulatorsAgreeWithTransitions(t *testing.T) {
	eachGroup(t, func(g group) {
		if g.f.Aggregate.NewAccumulator == nil {
			return
		}
		expect := func(way string, rows [][]datum.Value, accumulator catalog.Accumulator, place int, err error) {
			got := g.outcome(datum.Null(), err)
			if err == nil {
				got = g.outcome(accumulator.Result(place))
			}
			if want := g.outcome(g.byTransitions(rows)); got != want {
				t.Errorf("%s: %s gives %s, the transitions %s", g.sql, way, got, want)
			}
		}
		half := len(g.rows) / 2
		grouped, err := g.accumulate(g.rows, 3)
		expect("Add to a group", g.rows, grouped, 2, err)
		expect("an empty group", nil, grouped, 1, nil)
		whole, err := g.accumulate(g.rows, 1)
		expect("Add", g.rows, whole, 0, err)
		if remover, ok := whole.(catalog.Remover); ok {
			if removed, err := remover.Remove(g.batch(g.rows[:half])); removed {
				expect("Remove", g.rows[half:], whole, 0, err)
			}
		}
		first, _ := g.accumulate(g.rows[:half], 2)
		if merger, ok := first.(catalog.Merger); ok {
			second, _ := g.accumulate(g.rows[half:], 2)
			expect("Merge", g.rows, first, 1, merger.Merge(second, []int32{0, 1}))
		}
	})
}
