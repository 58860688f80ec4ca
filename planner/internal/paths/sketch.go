package paths

import (
	"math"

	"github.com/qopt/qopt/planner/internal/cost"
)

// sketch makes the relation of a pair, ranked by a rough cost: the least of a few joins of the inputs' cheapest plans.
// It takes every join for an inner one, and ignores sort orders and startup costs.
func (l *Level) sketch(origin joinOrigin) *Rel {
	a, b := origin.first, origin.second
	r := l.newJoin(origin, a.Leaves.Union(b.Leaves))
	x := sketching{Level: l, rows: r.Rows, clauses: l.pair.clauses, filter: evalOf(l.pair.clauses)}
	r.Width = a.Width + b.Width
	for _, c := range x.clauses {
		for i := range c.sides {
			if key := c.sides[i].column; key != nil && !key.neededAbove(r.set) {
				r.Width -= key.width
			}
		}
	}
	first, second := a.sketched(), b.sketched()
	r.Width = max(r.Width, 0)
	r.rank, r.bestPair = min(x.cheapestJoin(a, b, first, second), x.cheapestJoin(b, a, second, first)), origin
	return r
}

// sketched describes the relation as a sketch's input.
func (r *Rel) sketched() cost.Input {
	return cost.Input{Cost: cost.Cost{Total: r.SearchCost()}, Rows: r.Rows, Width: r.Width}
}

// sketching is a join that is being sketched.
type sketching struct {
	*Level
	rows    float64
	clauses []*clause
	filter  cost.Eval
}

func (x *sketching) cheapestJoin(outerRel, innerRel *Rel, outer, inner cost.Input) float64 {
	return min(x.byKeys(outerRel, innerRel, outer, inner), x.byLoop(outerRel, innerRel, outer, inner))
}

// byKeys is the cost of a hash join or, where there can be none, of a merge join that sorts both sides.
func (x *sketching) byKeys(outerRel, innerRel *Rel, outer, inner cost.Input) float64 {
	hash, merges := cost.HashJoin{Outer: outer, Inner: inner, BucketShare: 1, Matches: x.rows, Keys: x.filter}, false
	for _, c := range x.clauses {
		side, ok := c.sideIn(outerRel.set, innerRel.set)
		merges = merges || ok && c.families != nil
		if !ok || !c.hashable || !x.methods.has(HashJoin) {
			continue
		}
		if hash.KeyCount++; hash.KeyCount == 1 {
			hash.Table = x.settings.HashTable(inner.Rows, inner.Width)
		}
		hash.BucketShare = min(hash.BucketShare, x.keyBuckets(&c.sides[1-side], hash.Table.Buckets*hash.Table.Batches).bucketShare)
	}
	switch {
	case hash.KeyCount > 0:
		return x.settings.HashJoin(&hash, x.settings.HashJoinFloor(&hash, nil), nil).Total
	case !merges || !x.methods.has(MergeJoin):
		return math.Inf(1)
	}
	sorted := func(input cost.Input) cost.MergeSide {
		return cost.MergeRange{End: 1}.Of(x.settings.Sorted(input.Cost, input.Rows, input.Width, 0), input.Rows)
	}
	merged, _ := x.settings.MergeJoin(&cost.MergeJoin{Outer: sorted(outer), Inner: sorted(inner), Matches: x.rows, Keys: x.filter}, nil)
	return merged.Total
}

// byLoop is the cost of a nested loop over the inner side's kept rows, or over an index that the outer side can probe.
func (x *sketching) byLoop(outerRel, innerRel *Rel, outer, inner cost.Input) float64 {
	again := max(outer.Rows-1, 0)
	perPair := x.settings.CPUTupleCost + x.filter.PerRow
	least := inner.Total + (again*x.settings.CPUOperatorCost+outer.Rows*perPair)*inner.Rows
	if innerRel.source != nil {
		for _, probe := range innerRel.probes {
			if probe.param != nil && probe.param.outer.SubsetOf(outerRel.set) {
				least = min(least, outer.Rows*(probe.Total+probe.Rows*x.settings.CPUTupleCost))
			}
		}
	}
	return outer.Total + least + x.methods.penalty(NestedLoop, nil)
}
