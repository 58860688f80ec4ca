package joinorder

import (
	"cmp"
	"math"
	"slices"

	"github.com/qopt/qopt/planner"
)

// ikkbz finds the left-deep order without cross products that is best under C_out for a join graph that
// is a tree (Ibaraki and Kameda, 1984; Krishnamurthy, Boral and Zaniolo, 1986).
type ikkbz struct {
	rows []float64
	// branches are each node's edges in the tree.
	branches [][]branch
	// next links the nodes of a run.
	next []int
}

type branch struct {
	to          int
	selectivity float64
}

// run is a sequence of nodes that must stay together.
type run struct {
	first, last int
	// growth is the factor by which it multiplies the rows, and cost its C_out for each row that enters.
	growth, cost float64
}

// rank orders runs: of two that may be swapped, the one of lower rank goes first.
func (r run) rank() float64 { return (r.growth - 1) / r.cost }

// newIKKBZ keeps the most selective edges that span the nodes. The edges must connect them.
func newIKKBZ(rows []float64, edges []planner.Edge) *ikkbz {
	k := &ikkbz{rows: rows, branches: make([][]branch, len(rows)), next: make([]int, len(rows))}
	edges = slices.Clone(edges)
	slices.SortStableFunc(edges, func(a, b planner.Edge) int { return cmp.Compare(a.Selectivity, b.Selectivity) })
	leaders := make([]int, len(rows))
	for i := range leaders {
		leaders[i] = i
	}
	leader := func(node int) int {
		for ; leaders[node] != node; node = leaders[node] {
			leaders[node] = leaders[leaders[node]]
		}
		return node
	}
	for _, e := range edges {
		if a, b := leader(e.A), leader(e.B); a != b {
			leaders[a] = b
			k.branches[e.A] = append(k.branches[e.A], branch{e.B, e.Selectivity})
			k.branches[e.B] = append(k.branches[e.B], branch{e.A, e.Selectivity})
		}
	}
	return k
}

// linearOrder is the best order that starts at one node.
type linearOrder struct {
	nodes []int
	cost  float64
}

// orders returns the best order for each first node, cheapest first.
func (k *ikkbz) orders() []linearOrder {
	orders := make([]linearOrder, len(k.rows))
	var runs []run
	for root := range orders {
		whole := run{first: root, last: root, growth: k.rows[root]}
		runs = k.below(root, -1, runs[:0])
		for _, r := range runs {
			whole = k.concatenate(whole, r)
		}
		nodes := append(make([]int, 0, len(k.rows)), root)
		for node := root; node != whole.last; node = k.next[node] {
			nodes = append(nodes, k.next[node])
		}
		orders[root] = linearOrder{nodes, whole.cost}
	}
	slices.SortStableFunc(orders, func(a, b linearOrder) int { return cmp.Compare(a.cost, b.cost) })
	return orders
}

// below appends the runs of all a node's subtrees, by rank.
func (k *ikkbz) below(node, parent int, runs []run) []run {
	start := len(runs)
	for _, b := range k.branches[node] {
		if b.to == parent {
			continue
		}
		const tiny = 1e-100 // keeps the rank of an empty relation finite
		growth, at := max(b.selectivity*k.rows[b.to], tiny), len(runs)
		head := run{b.to, b.to, growth, growth}
		runs = k.below(b.to, node, runs)
		// The child must come before its descendants, so it absorbs those that rank ahead of it.
		end := at
		for ; end < len(runs) && runs[end].rank() <= head.rank(); end++ {
			head = k.concatenate(head, runs[end])
		}
		runs = slices.Replace(runs, at, end, head)
	}
	if branches := len(k.branches[node]); branches > 2 || parent < 0 {
		slices.SortStableFunc(runs[start:], func(a, b run) int { return cmp.Compare(a.rank(), b.rank()) })
	}
	return runs
}

func (k *ikkbz) concatenate(a, b run) run {
	k.next[a.last] = b.first
	return run{a.first, b.last, min(a.growth*b.growth, math.MaxFloat64), min(a.cost+a.growth*b.cost, math.MaxFloat64)}
}
