package joinorder

import "github.com/qopt/qopt/planner"

// Polish improves a join order by local search. It tries joining last a few leaves that would end a merge join early.
// Then, from the leaves up, each join changes places with one of its inputs wherever that is cheaper.
// The result costs no more than rel.
func Polish(search *planner.Search, rel planner.Rel) planner.Rel {
	const rounds = 3
	search.Realize(rel)
	root := treeOf(rel).hoisted(search)
	for range rounds {
		root = root.rotated(search)
	}
	return root.rel
}

// treeOf returns the join order of a relation's best plan.
func treeOf(rel planner.Rel) *tree {
	if rel.Leaves().Len() == 1 {
		return &tree{rel: rel}
	}
	outer, inner, _ := rel.Inputs()
	return &tree{rel: rel, left: treeOf(outer), right: treeOf(inner)}
}

// rotated returns the tree after one round of rotations, or t itself if none was cheaper.
func (t *tree) rotated(search *planner.Search) *tree {
	if t.left == nil || t.settled {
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
	t.settled = best == t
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
