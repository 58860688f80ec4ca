package joinorder

import (
	"github.com/qopt/qopt/planner"
	"github.com/qopt/qopt/planner/relset"
)

// LinDP is linearized dynamic programming (Neumann and Radke, "Adaptive Optimization of Very Large Join
// Queries", 2018). IKKBZ puts the relations in a line, and dynamic programming finds the best bushy plan
// in which every join covers a stretch of that line.
type LinDP struct{}

// Enumerate implements planner.Enumerator.
func (LinDP) Enumerate(search *planner.Search) (planner.Rel, error) {
	search.SetName("lindp")
	rel, found := newLinearization(search, search.Leaves(), search.Edges()).plan()
	return outcome(search, rel, found)
}

// linearization is the problem of joining some units: leaves, or joins that are settled.
type linearization struct {
	search *planner.Search
	units  []planner.Rel
	// edges and graph are between units, and connect them all.
	edges []planner.Edge
	graph graph
	// stretches counts the table's entries that have a plan.
	stretches int
}

func newLinearization(search *planner.Search, units []planner.Rel, leafEdges []planner.Edge) *linearization {
	l := &linearization{search: search, units: units, graph: make(graph, len(units))}
	unitOf := map[int]int{}
	for i, unit := range units {
		for leaf := range unit.Leaves().All() {
			unitOf[leaf] = i
		}
	}
	for _, e := range leafEdges {
		a, hasA := unitOf[e.A]
		if b, hasB := unitOf[e.B]; hasA && hasB && a != b {
			l.link(a, b, e.Selectivity)
		}
	}
	components := l.graph.components()
	for _, component := range components[1:] {
		l.link(l.smallest(components[0]), l.smallest(component), 1)
	}
	return l
}

func (l *linearization) link(a, b int, selectivity float64) {
	l.edges = append(l.edges, planner.Edge{A: a, B: b, Selectivity: selectivity})
	l.graph[a], l.graph[b] = l.graph[a].With(b), l.graph[b].With(a)
}

func (l *linearization) smallest(units relset.Set) int {
	best := units.Min()
	for i := range units.All() {
		if l.units[i].Rows() < l.units[best].Rows() {
			best = i
		}
	}
	return best
}

// plan returns the best plan along IKKBZ's order. IKKBZ knows nothing of outer joins, so if that order
// allows no legal plan the next best are tried, and at last the order in which the query was written.
func (l *linearization) plan() (planner.Rel, bool) {
	rows, written := make([]float64, len(l.units)), make([]int, len(l.units))
	for i, unit := range l.units {
		rows[i], written[i] = unit.Rows(), i
	}
	const tries = 8
	orders := newIKKBZ(rows, l.edges).orders()
	for _, order := range orders[:min(tries, len(orders))] {
		if rel, found := l.along(order.nodes, false); found {
			return rel, true
		}
	}
	if rel, found := l.along(written, false); found {
		return rel, true
	}
	return l.along(written, true)
}

// stretch is the plan for the units from one place in the line to another.
type stretch struct {
	rel              planner.Rel
	last             int
	units, neighbors relset.Set
}

// along runs the dynamic programming. Few stretches are connected, so it lists for each first place
// only those that have a plan, shortest first.
func (l *linearization) along(order []int, crossProducts bool) (planner.Rel, bool) {
	l.search.Forget()
	n := len(order)
	starting, row := make([][]stretch, n+1), make([]stretch, n)
	for first := n - 1; first >= 0 && l.search.Err() == nil; first-- {
		clear(row)
		unit := order[first]
		row[first] = stretch{l.units[unit], first, relset.Of(unit), l.graph[unit]}
		// When the loop reaches a stretch, all the splits that make it have been joined.
		for _, left := range row[first:] {
			if left.units.IsEmpty() {
				continue
			}
			starting[first] = append(starting[first], left)
			for _, right := range starting[left.last+1] {
				if !crossProducts && !left.neighbors.Overlaps(right.units) {
					continue
				}
				if rel, ok := l.search.Join(left.rel, right.rel); ok && row[right.last].units.IsEmpty() {
					row[right.last] = stretch{rel, right.last, left.units.Union(right.units), left.neighbors.Union(right.neighbors)}
					l.stretches++
				}
			}
		}
	}
	whole := row[n-1]
	return whole.rel, whole.units.Len() == n
}
