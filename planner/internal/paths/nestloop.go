package paths

import (
	"slices"

	"github.com/qopt/qopt/catalog"
	"github.com/qopt/qopt/planner/cost"
	"github.com/qopt/qopt/querytree"
)

// innerUse is the way that a nested loop runs its inner path again.
type innerUse uint8

const (
	rescanned innerUse = iota
	materialized
	memoized
)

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
	for _, outer := range x.outer.Paths {
		if outer.reads(x.inner) || x.removal == outerSide && outer != x.outer.cheapest {
			continue
		}
		if x.removal == outerSide {
			outer = x.distinctPath(x.outer, x.special.distinct)
		}
		order := x.resultOrder(outer.Order)
		switch {
		case x.removal == innerSide:
			x.nestedLoop(outer, inner, rescanned, order)
		case !x.keepsInner():
			x.nestedLoops(outer, inner, order)
		}
		if inner != nil && x.removal != outerSide {
			x.mergeInOrder(outer, inner)
		}
	}
}

// nestedLoops tries each inner path that suits a nested loop. cheapest is nil if it needs the outer side's values.
func (x *pairing) nestedLoops(outer, cheapest *Path, order Order) {
	for _, inner := range x.inner.probes {
		x.nestedLoop(outer, inner, rescanned, order)
		if inner.param != nil && x.memoizes(inner) {
			x.nestedLoop(outer, inner, memoized, order)
		}
	}
	if cheapest != nil && x.settings.EnableMaterial && !cheapest.Rescannable() {
		x.nestedLoop(outer, cheapest, materialized, order)
	}
}

func (x *pairing) nestedLoop(outer, inner *Path, use innerUse, order Order) {
	c := candidate{step: nestedLoopStep, outer: outer, inner: inner, order: order}
	c.required = outer.required().Union(inner.required().Minus(x.outer.set))
	// A table whose index wants the values of two small ones, as in a star schema, can get them from two loops.
	star := inner.reads(x.outer) && !inner.param.outer.SubsetOf(x.outer.set)
	if !c.required.IsEmpty() && !star && !c.required.Overlaps(x.suppliers) {
		return
	}
	join := cost.NestedLoop{Outer: outer.input(), Inner: inner.input(), FirstMatch: x.firstMatch}
	switch use {
	case rescanned:
		join.Rescan = inner.rescan(x.settings)
	case materialized:
		join.Inner.Cost, join.Rescan = x.settings.Materialize(join.Inner, nil), x.settings.Replay(join.Inner, x.settings.CPUOperatorCost)
	case memoized:
		join.Rescan = x.settings.MemoizeRescan(join.Inner, outer.Rows, inner.param.cache.among(outer.Rows))
		join.Inner.Cost = inner.Plus(x.settings.CPUTupleCost)
	}
	floor := join.Floor()
	p := x.start(&c, floor)
	if p == nil {
		return
	}
	var tested int
	join.Filter, tested = x.testing(p)
	join.Indexed = tested == 0 && use == rescanned && inner.indexed
	p.join.materialized, p.join.memoized = use == materialized, use == memoized
	p.Cost = x.settings.NestedLoop(&join, floor, p.parts).Plus(x.methods.penalty(NestedLoop, p.parts))
	x.rel.offer(p)
}

// cacheKeys are the values on which a parameterized scan's rows depend.
type cacheKeys struct {
	// exprs is nil if the rows cannot be cached.
	exprs []querytree.Expr
	// binary says that values which are equal but not identical may give different rows.
	binary bool
	// distinct is the number of different keys among any number of calls, or 0 if that is a guess.
	distinct float64
}

// among returns the number of different keys in so many calls. Without statistics, all are taken to differ.
func (k *cacheKeys) among(calls float64) float64 {
	if k.distinct == 0 {
		return calls
	}
	return min(k.distinct, cost.ClampRows(calls))
}

// memoizes reports whether a cache may be put on a parameterized inner path. An entry is of use only when it is
// complete, so a join that stops at the first match must know that there is no second.
func (x *pairing) memoizes(inner *Path) bool {
	s, param := x.inner.source, inner.param
	if s == nil || !x.methods.has(Memoize) || x.outer.Rows < 2 || !param.outer.Overlaps(x.outer.set) && s.lateralColumns == nil {
		return false
	}
	if x.firstMatch != nil && (!x.shape.innerUnique || len(param.clauses) < len(x.clauses)) {
		return false
	}
	if param.cache == nil {
		param.cache = x.findCacheKeys(s, param)
	}
	return param.cache.exprs != nil && all(param.clauses, func(c *clause) bool { return c.reads.Minus(s.set).SubsetOf(x.outer.set) })
}

func (l *Level) findCacheKeys(s *source, param *parameterization) *cacheKeys {
	const anyNumber = 1e100
	inherited := s.appends && (s.table == nil || s.table.Kind != catalog.PartitionedTable)
	volatile := func(c *clause) bool { return isVolatile(c.expr()) }
	if inherited || s.empty || slices.ContainsFunc(scanClauses(s.restrictions, param), volatile) {
		return &cacheKeys{}
	}
	keys := &cacheKeys{binary: s.lateralColumns != nil}
	for _, c := range param.clauses {
		side, ok := c.sideIn(param.outer, s.set)
		if !ok || c.nullsEqual {
			return &cacheKeys{}
		}
		keys.exprs, keys.binary = append(keys.exprs, c.sides[side].expr), keys.binary || !c.hashable
	}
	for _, c := range s.lateralColumns {
		keys.exprs = append(keys.exprs, c.Ref())
	}
	hashable := func(e querytree.Expr) bool { return l.catalog.DefaultClass(e.Type(), catalog.Hash) != nil }
	if keys.exprs == nil || !all(keys.exprs, hashable) {
		return &cacheKeys{}
	}
	if groups, guessed := l.estimator.Groups(keys.exprs, anyNumber); !guessed {
		keys.distinct = groups
	}
	return keys
}
