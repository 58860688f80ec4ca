package paths

import (
	"math"

	"github.com/qopt/qopt/planner/internal/cost"
	"github.com/qopt/qopt/planner/relset"
)

// innerUse is the way that a nested loop runs its inner path again.
type innerUse uint8

const (
	rescanned innerUse = iota
	materialized
	memoized
)

// loopInner is a candidate for the inner side of a nested loop.
type loopInner struct {
	path *Path
	use  innerUse
	// unmet are the parameters that the outer side does not supply. star says that it does supply others.
	// A table whose index wants the values of two small ones, as in a star schema, can so get them from two loops.
	unmet relset.Set
	star  bool
	// added is what the loop adds to the cost of any outer path with the relation's usual rows, or 0 if not yet known.
	added float64
}

// followOuterPaths offers the joins that keep an outer path's order: nested loops, and merge joins by that order.
func (x *pairing) followOuterPaths() {
	inner := x.inner.cheapest
	switch {
	case inner.reads(x.outer) && x.removal == innerSide:
		return
	case inner.reads(x.outer):
		inner = nil
	case x.removal == innerSide:
		inner = x.distinctPath(x.inner, x.special.distinct)
	}
	x.listLoops(inner)
	for _, outer := range x.outer.Paths {
		if outer.reads(x.inner) || x.removal == outerSide && outer != x.outer.cheapest {
			continue
		}
		if x.removal == outerSide {
			outer = x.distinctPath(x.outer, x.special.distinct)
		}
		order := x.resultOrder(outer.Order)
		x.nestedLoops(outer, order)
		if inner != nil && x.removal != outerSide {
			x.mergeInOrder(outer, inner, order)
		}
	}
}

// listLoops finds the inner paths that suit a nested loop. cheapest is nil if it needs the outer side's values.
func (x *pairing) listLoops(cheapest *Path) {
	x.loops = x.loops[:0]
	switch {
	case x.keepsInner():
	case x.removal == innerSide:
		x.listLoop(cheapest, rescanned)
	default:
		for _, inner := range x.inner.probes {
			x.listLoop(inner, rescanned)
			if inner.param != nil && x.memoizes(inner) {
				x.listLoop(inner, memoized)
			}
		}
		if cheapest != nil && x.settings.EnableMaterial && !cheapest.Rescannable() {
			x.listLoop(cheapest, materialized)
		}
	}
}

func (x *pairing) listLoop(inner *Path, use innerUse) {
	loop := loopInner{path: inner, use: use}
	if inner.param != nil {
		loop.unmet = inner.param.outer.Minus(x.outer.set)
		loop.star = !loop.unmet.IsEmpty() && inner.reads(x.outer)
		if !loop.unmet.IsEmpty() && !loop.star && x.suppliers.IsEmpty() {
			return
		}
	}
	x.loops = append(x.loops, loop)
}

// nestedLoops offers the loops over one outer path. It passes over those that a kept path or another loop is sure to beat.
func (x *pairing) nestedLoops(outer *Path, order Order) {
	room := math.Inf(1)
	if x.prunes() && outer.param == nil && outer.Rows == x.outer.Rows {
		room = x.ceiling(order) - outer.Total
		for i := range x.loops {
			if loop := &x.loops[i]; loop.unmet.IsEmpty() && loop.path.Startup <= room {
				// The margin allows for the better loop being within the fuzz of a third path.
				room = min(room, (outer.Total+x.addedCost(loop, outer))*(fuzz*fuzz*roundingFuzz)-outer.Total)
			}
		}
	}
	for i := range x.loops {
		if loop := &x.loops[i]; !loop.unmet.IsEmpty() || max(loop.added, loop.path.Startup) <= room {
			x.nestedLoop(outer, loop, order)
		}
	}
}

func (x *pairing) addedCost(loop *loopInner, outer *Path) float64 {
	if loop.added == 0 {
		var join cost.NestedLoop
		join.Outer.Rows = outer.Rows
		x.describeInner(&join, loop)
		x.describeTests(&join, loop, outer, relset.Set{})
		loop.added = x.settings.NestedLoop(&join, join.Floor(), nil).Total + x.methods.penalty(NestedLoop, nil)
	}
	return loop.added
}

func (x *pairing) nestedLoop(outer *Path, loop *loopInner, order Order) {
	c := candidate{nestedLoopStep, outer, loop.path, order, outer.required().Union(loop.unmet)}
	if !c.required.IsEmpty() && !loop.star && !c.required.Overlaps(x.suppliers) {
		return
	}
	join := cost.NestedLoop{Outer: outer.input()}
	x.describeInner(&join, loop)
	floor := join.Floor()
	p := x.start(&c, floor)
	if p == nil {
		return
	}
	x.describeTests(&join, loop, outer, c.required)
	p.join.materialized, p.join.memoized = loop.use == materialized, loop.use == memoized
	p.Cost = x.settings.NestedLoop(&join, floor, p.parts).Plus(x.methods.penalty(NestedLoop, p.parts))
	x.rel.offer(p)
}

// describeInner fills in the cost of the inner side's first and later runs.
func (x *pairing) describeInner(join *cost.NestedLoop, loop *loopInner) {
	inner := loop.path
	join.Inner, join.FirstMatch = inner.input(), x.firstMatch
	switch loop.use {
	case rescanned:
		join.Rescan = inner.rescan(x.settings)
	case materialized:
		join.Inner.Cost, join.Rescan = x.settings.Materialize(join.Inner, nil), x.settings.Replay(join.Inner, x.settings.CPUOperatorCost)
	case memoized:
		join.Rescan = x.settings.MemoizeRescan(join.Inner, join.Outer.Rows, inner.param.cache.among(join.Outer.Rows))
		join.Inner.Cost = inner.Plus(x.settings.CPUTupleCost)
	}
}

// describeTests fills in what the loop itself has to test.
func (x *pairing) describeTests(join *cost.NestedLoop, loop *loopInner, outer *Path, required relset.Set) {
	filter, tested := x.testing(outer, loop.path, required)
	join.Filter, join.Indexed = filter, tested == 0 && loop.use == rescanned && loop.path.indexed
}
