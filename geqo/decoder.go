package geqo

import (
	"slices"

	"github.com/qopt/qopt/planner"
	"github.com/qopt/qopt/planner/relset"
)

// decoder turns tours into plans. It takes the relations in the tour's order and keeps them in clumps:
// each joins the largest clump that a join condition links it to, and the result tries the other clumps
// in turn. Clumps that meet late make a plan bushy. What is left at the end is joined by cross products.
type decoder struct {
	search *planner.Search
	leaves []planner.Rel
	cache  cache
	// neighbors has each leaf's, if every join is legal. A clump can then merge only with those that hold
	// a neighbor of its newest leaf, which saves asking the search about each.
	neighbors []relset.Set
	clumps    []clump
}

type clump struct {
	rel  planner.Rel
	size int
}

func newDecoder(search *planner.Search, cacheSize int) *decoder {
	d := &decoder{search: search, leaves: search.Leaves(), cache: cache{limit: cacheSize}}
	if !search.Constrained() {
		for _, leaf := range d.leaves {
			d.neighbors = append(d.neighbors, search.Neighbors(leaf))
		}
	}
	return d
}

// decode returns a tour's plan, or false if it leads to no legal one or the search has failed.
func (d *decoder) decode(tour []int) (planner.Rel, bool) {
	d.clumps = d.clumps[:0]
	for _, leaf := range tour {
		linked := d.search.Related
		if d.neighbors != nil {
			linked = func(old, _ planner.Rel) bool { return old.Leaves().Overlaps(d.neighbors[leaf]) }
		}
		d.merge(clump{d.leaves[leaf], 1}, linked)
	}
	if len(d.clumps) > 1 {
		apart := d.clumps
		d.clumps = nil
		for _, c := range apart {
			d.merge(c, func(_, _ planner.Rel) bool { return true })
		}
	}
	return d.clumps[0].rel, len(d.clumps) == 1 && d.search.Err() == nil
}

func (d *decoder) merge(fresh clump, linked func(old, fresh planner.Rel) bool) {
	for i := 0; i < len(d.clumps); i++ {
		old := d.clumps[i]
		if !linked(old.rel, fresh.rel) {
			continue
		}
		if joined, ok := d.cache.join(d.search, old.rel, fresh.rel); ok {
			fresh, d.clumps = clump{joined, old.size + fresh.size}, slices.Delete(d.clumps, i, i+1)
			// The larger clump may suit one that was passed over, unless links alone decide.
			if i--; d.neighbors == nil {
				i = -1
			}
		}
	}
	at := len(d.clumps)
	for at > 0 && d.clumps[at-1].size < fresh.size {
		at--
	}
	d.clumps = slices.Insert(d.clumps, at, fresh)
}
