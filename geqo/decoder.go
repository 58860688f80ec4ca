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
	cache  *cache
	// alone has each leaf as a clump.
	alone []clump
	// neighbors has each leaf's, if every join is legal. A clump can then merge only with those that hold
	// a neighbor of its newest leaf, which saves asking the search about each.
	neighbors []relset.Set
	// clumps has all that the current tour has made, and open indexes those that are no input yet, largest first.
	clumps []clump
	open   []int
}

type clump struct {
	subjoin
	leaves      relset.Set
	size, least int
}

func newDecoder(search *planner.Search, c *cache) *decoder {
	d := &decoder{search: search, cache: c}
	for i, leaf := range search.Leaves() {
		d.alone = append(d.alone, clump{c.number(leaf), leaf.Leaves(), 1, i})
		if !search.Constrained() {
			d.neighbors = append(d.neighbors, search.Neighbors(leaf))
		}
	}
	return d
}

// decode returns a tour's plan, or false if it leads to no legal one or the search has failed.
func (d *decoder) decode(tour []int) (planner.Rel, bool) {
	d.clumps, d.open = append(d.clumps[:0], d.alone...), d.open[:0]
	for _, leaf := range tour {
		if d.neighbors == nil {
			d.mergeRepeatedly(leaf, d.search.Related)
		} else {
			d.mergeNeighbors(leaf)
		}
	}
	if len(d.open) > 1 {
		apart := slices.Clone(d.open)
		d.open = d.open[:0]
		for _, fresh := range apart {
			d.mergeRepeatedly(fresh, func(_, _ planner.Rel) bool { return true })
		}
	}
	return d.clumps[d.open[0]].rel, len(d.open) == 1 && d.search.Err() == nil
}

func (d *decoder) mergeNeighbors(leaf int) {
	fresh, neighbors, passed := leaf, d.neighbors[leaf], d.open[:0]
	for _, old := range d.open {
		if !d.clumps[old].leaves.Overlaps(neighbors) || !d.absorb(&fresh, old) {
			passed = append(passed, old)
		}
	}
	d.open = passed
	d.keepOpen(fresh)
}

// mergeRepeatedly starts over after each join, since the larger clump may suit one that was passed over.
func (d *decoder) mergeRepeatedly(fresh int, linked func(old, fresh planner.Rel) bool) {
	for i := 0; i < len(d.open); i++ {
		if old := d.open[i]; linked(d.clumps[old].rel, d.clumps[fresh].rel) && d.absorb(&fresh, old) {
			d.open, i = slices.Delete(d.open, i, i+1), -1
		}
	}
	d.keepOpen(fresh)
}

// absorb makes fresh the join of two clumps, if that is legal.
func (d *decoder) absorb(fresh *int, old int) bool {
	a, b := &d.clumps[old], &d.clumps[*fresh]
	// One order for both spellings of a pair doubles the cache's hits, and keeps ties independent of it.
	if b.least < a.least {
		a, b = b, a
	}
	joined, ok := d.cache.join(a.subjoin, b.subjoin)
	if ok {
		*fresh = len(d.clumps)
		d.clumps = append(d.clumps, clump{joined, joined.rel.Leaves(), a.size + b.size, a.least})
	}
	return ok
}

func (d *decoder) keepOpen(fresh int) {
	at := len(d.open)
	d.open = append(d.open, fresh)
	for ; at > 0 && d.clumps[d.open[at-1]].size < d.clumps[fresh].size; at-- {
		d.open[at] = d.open[at-1]
	}
	d.open[at] = fresh
}
