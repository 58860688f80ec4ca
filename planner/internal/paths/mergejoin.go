package paths

import (
	"slices"

	"github.com/qopt/qopt/planner/cost"
	"github.com/qopt/qopt/querytree"
	"github.com/qopt/qopt/selectivity"
)

// mergeBuffers hold the keys and orders of the merge join that is being costed.
type mergeBuffers struct {
	preferred, outer, inner Order
	keys                    []joinKey
}

// mergeRange is a clause's estimate of the part of each side that a merge in one direction reads.
type mergeRange struct {
	direction *OrderKey
	selectivity.MergeRange
}

// mergeSorting offers the merge joins that sort both cheapest inputs: one for each key that the order can start with.
func (x *pairing) mergeSorting() {
	if len(x.mergeKeys) == 0 {
		return
	}
	outer, inner, independent := x.cheapestInputs()
	if !independent {
		return
	}
	for leading := range x.preferredOrder() {
		order := x.orderLedBy(leading)
		keys := x.keysInOrder(order)
		x.mergeJoin(outer, inner, keys, order, x.innerOrder(keys, order), leading+1)
	}
}

// preferredOrder orders the outer side's keys for the most use above: as the goal does if they cover it,
// and then by how many joins are still to come for each.
func (x *pairing) preferredOrder() Order {
	order := x.merging.preferred[:0]
	isKey := func(wanted *OrderKey) bool {
		return slices.ContainsFunc(x.mergeKeys, func(k joinKey) bool { return k.outerSide().class == wanted.class })
	}
	if all(x.goal.Order, isKey) {
		order = append(order, x.goal.Order...)
	}
	fixed := len(order)
	for _, key := range x.mergeKeys {
		c := key.outerSide().class
		order = order.then(c.key(c.families[0], false, false))
	}
	if len(order)-fixed > 1 {
		slices.SortStableFunc(order[fixed:], func(a, b *OrderKey) int { return x.joinsToCome(b.class) - x.joinsToCome(a.class) })
	}
	x.merging.preferred = order
	return order
}

func (x *pairing) joinsToCome(c *class) int {
	n := 0
	for _, m := range c.members {
		if !m.constant && !m.entries.Overlaps(x.rel.set) {
			n++
		}
	}
	return n
}

// orderLedBy returns the preferred order with one key moved to the front.
func (x *pairing) orderLedBy(leading int) Order {
	preferred := x.merging.preferred
	x.merging.outer = append(append(append(x.merging.outer[:0], preferred[leading]), preferred[:leading]...), preferred[leading+1:]...)
	return x.merging.outer
}

// keysInOrder returns the merge keys that an order of the outer side can use.
func (x *pairing) keysInOrder(order Order) []joinKey {
	keys := x.merging.keys[:0]
	for _, sortKey := range order {
		before := len(keys)
		for _, key := range x.mergeKeys {
			if key.outerSide().class == sortKey.class {
				keys = append(keys, key)
			}
		}
		if len(keys) == before {
			break
		}
	}
	x.merging.keys = keys
	return keys
}

// innerOrder returns the order that the inner side needs for some keys.
func (x *pairing) innerOrder(keys []joinKey, outer Order) Order {
	order := x.merging.inner[:0]
	for _, key := range keys {
		sortKey := outer.keyOf(key.outerSide().class)
		if c := key.innerSide().class; c != sortKey.class {
			sortKey = c.key(sortKey.family, sortKey.descending, sortKey.nullsFirst)
		}
		order = order.then(sortKey)
	}
	x.merging.inner = order
	return order
}

// keysWithin returns the leading keys that a shorter order of the inner side serves.
func keysWithin(keys []joinKey, inner Order) []joinKey {
	at := 0
	for i, key := range keys {
		if key.innerSide().class != inner[at].class {
			if at++; at == len(inner) || key.innerSide().class != inner[at].class {
				return keys[:i]
			}
		}
	}
	return keys
}

// mergeInOrder offers the merge joins that use an outer path as it is: with the cheapest inner path, sorted if
// need be, and with each inner path that is in order for all or some keys and cheaper than those before.
func (x *pairing) mergeInOrder(outer, cheapest *Path) {
	keys := x.keysInOrder(outer.Order)
	if len(keys) == 0 && x.shape.kind != querytree.FullJoin || x.keepsInner() && len(keys) != len(x.mergeKeys) {
		return
	}
	needed := x.innerOrder(keys, outer.Order)
	x.mergeJoin(outer, cheapest, keys, outer.Order, needed, 0)
	if x.removal == innerSide {
		return
	}
	var lowest, quickest *Path
	if cheapest.Order.Satisfies(needed) {
		lowest, quickest = cheapest, cheapest
	}
	for n := len(needed); n > 0 && (n == len(needed) || !x.keepsInner()); n-- {
		order, usable := needed[:n], keys
		if n < len(needed) {
			usable = keysWithin(keys, order)
		}
		low, quick := x.inner.sortedBy(order)
		if low == nil {
			continue
		}
		if lowest == nil || byTotal(low, lowest) < 0 {
			lowest = low
			x.mergeJoin(outer, low, usable, outer.Order, order, 0)
		}
		if quickest == nil || byStartup(quick, quickest) < 0 {
			if quickest = quick; quick != lowest {
				x.mergeJoin(outer, quick, usable, outer.Order, order, 0)
			}
		}
	}
}

// sortedBy returns the relation's paths in an order with the least total and the least startup cost, or nils.
func (r *Rel) sortedBy(order Order) (lowest, quickest *Path) {
	for _, p := range r.Paths {
		switch {
		case p.param != nil || !p.Order.Satisfies(order):
		case lowest == nil:
			lowest, quickest = p, p
		default:
			if byTotal(p, lowest) < 0 {
				lowest = p
			}
			if byStartup(p, quickest) < 0 {
				quickest = p
			}
		}
	}
	return lowest, quickest
}

// mergeJoin offers one merge join. An input that lacks its order is sorted.
func (x *pairing) mergeJoin(outer, inner *Path, keys []joinKey, outerOrder, innerOrder Order, leadingKey int) {
	required, wanted := x.requiredBy(outer, inner)
	if !wanted {
		return
	}
	left, right := cost.MergeInput{Input: outer.input(), End: 1}, cost.MergeInput{Input: inner.input(), End: 1}
	if len(keys) > 0 {
		x.limitRanges(keys[0], outerOrder[0], &left, &right)
	}
	if !outer.Order.Satisfies(outerOrder) {
		left.Cost = x.outer.sortCost(outer)
	}
	sortsInner := !inner.Order.Satisfies(innerOrder)
	if sortsInner {
		right.Cost = x.inner.sortCost(inner)
	}
	join := cost.MergeJoin{Outer: left.Side(), Inner: right.Side()}
	p := x.start(&candidate{mergeJoinStep, outer, inner, x.resultOrder(outerOrder), required}, join.Floor())
	if p == nil {
		return
	}
	if leadingKey > 0 {
		p.Order = p.Order.lasting()
	}
	filter, tested := x.testing(p)
	join.Matches, join.Keys = x.matches(keys, outer, inner)
	join.Filter, join.InnerWidth = filter.Minus(join.Keys), inner.Width
	join.NeverBacks, join.OuterUnique = x.firstMatch != nil && tested == len(keys), outer.step == distinctStep
	join.InnerSorted, join.InnerBacks = sortsInner, inner.backsUp()
	p.Cost, p.join.materialized = x.settings.MergeJoin(&join, p.parts)
	p.Cost = p.Plus(x.methods.penalty(MergeJoin, p.parts))
	p.join.keys, p.join.leadingKey = uint16(len(keys)), uint16(leadingKey)
	x.rel.offer(p)
}

// limitRanges narrows each input to the range of the first key in which the other has values,
// unless its rows are wanted without a match too.
func (x *pairing) limitRanges(key joinKey, direction *OrderKey, outer, inner *cost.MergeInput) {
	kind := x.shape.kind
	if kind == querytree.FullJoin || key.nullsEqual {
		return
	}
	r := x.mergeRangeOf(key.clause, direction)
	ranges := [2][2]float64{{r.LeftStart, r.LeftEnd}, {r.RightStart, r.RightEnd}}
	if kind != querytree.LeftJoin && kind != querytree.AntiJoin {
		outer.Start, outer.End = ranges[key.outer][0], ranges[key.outer][1]
	}
	if kind != querytree.RightJoin {
		inner.Start, inner.End = ranges[1-key.outer][0], ranges[1-key.outer][1]
	}
}

func (l *Level) mergeRangeOf(c *clause, direction *OrderKey) *selectivity.MergeRange {
	for i := range c.ranges {
		if c.ranges[i].direction == direction {
			return &c.ranges[i].MergeRange
		}
	}
	c.ranges = append(c.ranges, mergeRange{direction, l.estimator.MergeRange(c.expr(), direction.family, direction.descending, direction.nullsFirst)})
	return &c.ranges[len(c.ranges)-1].MergeRange
}
