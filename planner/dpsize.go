package planner

import (
	"github.com/qopt/qopt/planner/internal/paths"
	"github.com/qopt/qopt/planner/relset"
	"github.com/qopt/qopt/sqlerr"
)

// DPSize is exhaustive dynamic programming by the number of leaves joined. It proposes pairs in PostgreSQL's
// order, which decides between plans of nearly equal cost. A cross product is tried only for a relation with no
// join condition, or when nothing else leads on.
type DPSize struct {
	// LeftDeep makes one side of every join a leaf, unless outer joins leave no such order.
	LeftDeep bool
}

// Enumerate implements Enumerator.
func (d DPSize) Enumerate(search *Search) (Rel, error) {
	search.SetName("dpsize")
	leaves := search.search.Leaves
	run := sizeLevels{search: search.search, bySize: [][]*paths.Rel{nil, leaves}}
	for size := 2; size <= len(leaves) && search.Err() == nil; size++ {
		run.bySize = append(run.bySize, run.build(size, !d.LeftDeep))
	}
	if err := search.Err(); err != nil {
		return Rel{}, err
	}
	if whole, ok := search.Find(relset.Below(len(leaves))); ok {
		return whole, nil
	}
	if d.LeftDeep {
		search.Note("No left-deep join order is legal, so bushy plans were searched.")
		search.Forget()
		return DPSize{}.Enumerate(search)
	}
	return Rel{}, sqlerr.Internal("found no legal order for a join of %d relations", len(leaves))
}

// sizeLevels is the state of one DPSize search.
type sizeLevels struct {
	search *paths.Search
	bySize [][]*paths.Rel
}

// build makes the joins of so many leaves from the smaller ones.
func (r *sizeLevels) build(size int, bushy bool) []*paths.Rel {
	first, leaves := len(r.search.Joins), r.bySize[1]
	for i, rel := range r.bySize[size-1] {
		switch {
		case !r.search.Attached(rel):
			r.joinAll(rel, leaves)
		case size == 2:
			r.search.JoinRelated(rel, leaves[i+1:])
		default:
			r.search.JoinRelated(rel, leaves)
		}
	}
	for small := 2; bushy && small <= size-small; small++ {
		for i, rel := range r.bySize[small] {
			partners := r.bySize[size-small]
			if small == size-small {
				partners = partners[i+1:]
			}
			if r.search.Attached(rel) {
				r.search.JoinRelated(rel, partners)
			}
		}
	}
	if len(r.search.Joins) == first {
		for _, rel := range r.bySize[size-1] {
			r.joinAll(rel, leaves)
		}
	}
	return r.search.Joins[first:]
}

func (r *sizeLevels) joinAll(rel *paths.Rel, partners []*paths.Rel) {
	for _, partner := range partners {
		r.search.Join(rel, partner)
	}
}
