package paths

import (
	"slices"

	"github.com/qopt/qopt/planner/internal/cost"
	"github.com/qopt/qopt/querytree"
)

// mergeBuffers hold the keys and orders of the merge join that is being costed.
type mergeBuffers struct {
	preferred, outer, inner Order
	keys                    []joinKey
}

// mergeRange is a clause's estimate of the part of each side that a merge in one direction reads.
type mergeRange struct {
	direction *OrderKey
	sides     [2]cost.MergeRange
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
		m := merge{outer: outer, outerOrder: order, order: x.resultOrder(order), leadingKey: leading + 1}
		needed := x.innerOrder(keys, order)
		left, right := x.outer.inOrder(outer, order), x.inner.inOrder(inner, needed)
		if outer.param != nil || inner.param != nil || left.Startup+right.Startup <= x.ceiling(m.order) {
			x.prepareMerge(&m, keys, left)
			x.mergeJoin(&m, inner, keys, needed)
		}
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
func (x *pairing) mergeInOrder(outer, cheapest *Path, order Order) {
	keys := x.keysInOrder(outer.Order)
	if len(keys) == 0 && x.shape.kind != querytree.FullJoin || x.keepsInner() && len(keys) != len(x.mergeKeys) {
		return
	}
	m := merge{outer: outer, outerOrder: outer.Order, order: order}
	x.prepareMerge(&m, keys, outer.Cost)
	// No inner path is read as far for less than the cheapest would be, if it were sorted and had no startup cost.
	least := m.side.Total() + m.innerRange.Of(cost.Cost{Total: cheapest.Total}, cheapest.Rows).Total()
	if outer.param == nil && cheapest.param == nil && least > x.ceiling(order) {
		return
	}
	needed := x.innerOrder(keys, outer.Order)
	x.mergeJoin(&m, cheapest, keys, needed)
	if x.removal == innerSide {
		return
	}
	var lowest, quickest *Path
	if cheapest.Order.Satisfies(needed) {
		lowest, quickest = cheapest, cheapest
	}
	for n := len(needed); n > 0 && (n == len(needed) || !x.keepsInner()); n-- {
		prefix, usable := needed[:n], keys
		if n < len(needed) {
			usable = keysWithin(keys, prefix)
		}
		low, quick := x.inner.sortedBy(prefix)
		if low == nil {
			continue
		}
		if lowest == nil || byTotal(low, lowest) < 0 {
			lowest = low
			x.mergeJoin(&m, low, usable, prefix)
		}
		if quickest == nil || byStartup(quick, quickest) < 0 {
			if quickest = quick; quick != lowest {
				x.mergeJoin(&m, quick, usable, prefix)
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

// merge is what the merge joins of one outer path in one order share.
type merge struct {
	outer *Path
	// order is the result's.
	outerOrder, order Order
	leadingKey        int
	side              cost.MergeSide
	// innerRange is the part of the inner side that is read.
	innerRange cost.MergeRange
}

// prepareMerge finds the parts of both sides that are read, and costs the outer one.
func (x *pairing) prepareMerge(m *merge, keys []joinKey, sorted cost.Cost) {
	outerRange := cost.MergeRange{End: 1}
	if m.innerRange = outerRange; len(keys) > 0 {
		x.limitRanges(keys[0], m.outerOrder[0], &outerRange, &m.innerRange)
	}
	m.side = outerRange.Of(sorted, m.outer.Rows)
}

// mergeJoin offers one merge join. The inner side is sorted if it lacks the order.
func (x *pairing) mergeJoin(m *merge, inner *Path, keys []joinKey, innerOrder Order) {
	required, wanted := x.requiredBy(m.outer, inner)
	if !wanted {
		return
	}
	join := cost.MergeJoin{Outer: m.side, Inner: m.innerRange.Of(x.inner.inOrder(inner, innerOrder), inner.Rows)}
	p := x.start(&candidate{mergeJoinStep, m.outer, inner, m.order, required}, join.Floor())
	if p == nil {
		return
	}
	if m.leadingKey > 0 {
		p.Order = p.Order.lasting()
	}
	filter, tested := x.testing(m.outer, inner, required)
	join.Matches, join.Keys = x.matches(keys, m.outer, inner)
	join.Filter, join.InnerWidth = filter.Minus(join.Keys), inner.Width
	join.NeverBacks, join.OuterUnique = x.firstMatch != nil && tested == len(keys), m.outer.step == distinctStep
	join.InnerSorted, join.InnerBacks = !inner.Order.Satisfies(innerOrder), inner.backsUp()
	p.Cost, p.join.materialized = x.settings.MergeJoin(&join, p.parts)
	p.Cost = p.Plus(x.methods.penalty(MergeJoin, p.parts))
	p.join.keys, p.join.leadingKey = uint16(len(keys)), uint16(m.leadingKey)
	x.rel.offer(p)
}

// limitRanges narrows each input to the range of the first key in which the other has values,
// unless its rows are wanted without a match too.
func (x *pairing) limitRanges(key joinKey, direction *OrderKey, outer, inner *cost.MergeRange) {
	kind := x.shape.kind
	if kind == querytree.FullJoin || key.nullsEqual {
		return
	}
	sides := x.mergeRanges(key.clause, direction)
	if kind != querytree.LeftJoin && kind != querytree.AntiJoin {
		*outer = sides[key.outer]
	}
	if kind != querytree.RightJoin {
		*inner = sides[1-key.outer]
	}
}

func (l *Level) mergeRanges(c *clause, direction *OrderKey) *[2]cost.MergeRange {
	if known := c.knownRanges(direction); known != nil {
		return known
	}
	var sides [2]cost.MergeRange
	if known := c.mirror.knownRanges(direction); known != nil {
		sides[0], sides[1] = known[1], known[0]
	} else {
		r := l.estimator.MergeRange(c.expr(), direction.family, direction.descending, direction.nullsFirst)
		sides[0], sides[1] = cost.MergeRange{Start: r.LeftStart, End: r.LeftEnd}, cost.MergeRange{Start: r.RightStart, End: r.RightEnd}
	}
	c.ranges = append(c.ranges, mergeRange{direction, sides})
	return &c.ranges[len(c.ranges)-1].sides
}

func (c *clause) knownRanges(direction *OrderKey) *[2]cost.MergeRange {
	for i := 0; c != nil && i < len(c.ranges); i++ {
		if c.ranges[i].direction == direction {
			return &c.ranges[i].sides
		}
	}
	return nil
}

// MergedShare returns the least part of a's sorted rows that a merge join with b has to read.
func (s *Search) MergedShare(a, b *Rel) float64 {
	l, share := s.level, 1.0
	if !l.methods.has(MergeJoin) {
		return share
	}
	for _, c := range l.appendJoinClauses(nil, a, b, a.set.Union(b.set)) {
		if side, ok := c.sideIn(a.set, b.set); ok && c.families != nil && !c.nullsEqual {
			class := c.sides[side].class
			share = min(share, l.mergeRanges(c, class.key(class.families[0], false, false))[side].End)
		}
	}
	return share
}
