package joinorder

import (
	"slices"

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
	// tree spans the graph by its most selective edges.
	tree *ikkbz
	// lines has IKKBZ's order for each unit as the first, the best one first.
	lines [][]int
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
	rows := make([]float64, len(units))
	for i, unit := range units {
		rows[i] = unit.Rows()
	}
	l.tree = newIKKBZ(rows, l.edges)
	for _, order := range l.tree.orders() {
		l.lines = append(l.lines, order.nodes)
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
	const tries = 8
	for _, line := range l.lines[:min(tries, len(l.lines))] {
		if rel, found := l.along(line, false); found {
			return rel, true
		}
	}
	written := slices.Collect(relset.Below(len(l.units)).All())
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

// along runs the dynamic programming.
func (l *linearization) along(line []int, crossProducts bool) (planner.Rel, bool) {
	l.search.Forget()
	whole := l.eachSplit(line, crossProducts, func(left, right *stretch) (planner.Rel, bool) {
		return l.search.Join(left.rel, right.rel)
	})
	return whole.rel, whole.units.Len() == len(line)
}

// eachSplit offers join each pair of adjacent stretches, after all the pairs that make either, and returns the
// whole line's stretch. Few stretches are connected, so it lists for each first place only those that are.
func (l *linearization) eachSplit(line []int, crossProducts bool, join func(left, right *stretch) (planner.Rel, bool)) stretch {
	n := len(line)
	starting, row := make([][]stretch, n+1), make([]stretch, n)
	for first := n - 1; first >= 0 && l.search.Err() == nil; first-- {
		clear(row[first:])
		unit := line[first]
		row[first] = stretch{l.units[unit], first, relset.Of(unit), l.graph[unit]}
		for last := first; last < n; last++ {
			left := &row[last]
			if left.units.IsEmpty() {
				continue
			}
			starting[first] = append(starting[first], *left)
			for i := range starting[last+1] {
				right := &starting[last+1][i]
				if !crossProducts && !left.neighbors.Overlaps(right.units) {
					continue
				}
				if rel, ok := join(left, right); ok && row[right.last].units.IsEmpty() {
					row[right.last] = stretch{rel, right.last, left.units.Union(right.units), left.neighbors.Union(right.neighbors)}
					l.stretches++
				}
			}
		}
	}
	return row[n-1]
}
