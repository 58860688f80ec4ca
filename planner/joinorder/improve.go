package joinorder

import (
	"slices"

	"github.com/qopt/qopt/planner"
	"github.com/qopt/qopt/planner/relset"
)

// split is a pair of sets of leaves to be joined.
type split struct{ left, right relset.Set }

// alongSeveral is dynamic programming over the stretches of several lines at once. IKKBZ ranks its lines by
// sizes alone, and under another cost model the best plan often lies along another. Lines share most of their
// stretches, so more are taken until there are so many pairs. The units must be the search's leaves.
func (l *linearization) alongSeveral(pairs int) (planner.Rel, bool) {
	seen := make(map[split]bool, pairs)
	bySize := make([][]split, len(l.units)+1)
	for i := 0; i < len(l.lines) && len(seen) < pairs; i++ {
		l.eachSplit(l.lines[i], false, func(left, right *stretch) (planner.Rel, bool) {
			s := split{left.units, right.units}
			if s.left.Min() > s.right.Min() {
				s = split{s.right, s.left}
			}
			if !seen[s] {
				size := s.left.Len() + s.right.Len()
				seen[s], bySize[size] = true, append(bySize[size], s)
			}
			return planner.Rel{}, true
		})
	}
	l.search.Forget()
	for _, s := range slices.Concat(bySize...) {
		left, hasLeft := l.search.Find(s.left)
		if right, hasRight := l.search.Find(s.right); hasLeft && hasRight {
			l.search.Join(left, right)
		}
	}
	return l.search.Find(relset.Below(len(l.units)))
}

// treeOf returns the join order of a relation's best plan.
func treeOf(rel planner.Rel) *tree {
	if rel.Leaves().Len() == 1 {
		return &tree{rel: rel}
	}
	outer, inner, _ := rel.Inputs()
	return &tree{rel: rel, left: treeOf(outer), right: treeOf(inner)}
}

// rotated returns the tree after each join, from the leaves up, has changed places with one of its inputs
// wherever that is cheaper.
func (t *tree) rotated(search *planner.Search) *tree {
	if t.left == nil {
		return t
	}
	best := t
	offer := func(a, b *tree) {
		if other := joinTrees(search, a, b); other != nil && other.rel.Cost() < best.rel.Cost() {
			best = other
		}
	}
	left, right := t.left.rotated(search), t.right.rotated(search)
	if left != t.left || right != t.right {
		offer(left, right)
	}
	for _, sides := range [][2]*tree{{left, right}, {right, left}} {
		if opened, other := sides[0], sides[1]; opened.left != nil {
			offer(joinTrees(search, opened.left, other), opened.right)
			offer(joinTrees(search, opened.right, other), opened.left)
		}
	}
	return best
}

// joinTrees returns nil if a is, or if the join is a cross product or illegal.
func joinTrees(search *planner.Search, a, b *tree) *tree {
	if a != nil && search.Related(a.rel, b.rel) {
		if rel, ok := search.Try(a.rel, b.rel); ok {
			return &tree{rel: rel, left: a, right: b}
		}
	}
	return nil
}
