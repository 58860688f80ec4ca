package paths

import (
	"slices"

	"github.com/qopt/qopt/planner/relset"
	"github.com/qopt/qopt/querytree"
)

// placer walks the join tree from the leaves up, and gives each condition its place.
type placer struct {
	*Level
	entries map[*querytree.RangeEntry]*source
	// outerKeys are the outer joins' equalities, which wait until all constants are known.
	outerKeys []outerKey
}

// subtree is what the placer has learnt about a part of the join tree.
type subtree struct {
	entries relset.Set
	// innerJoined are the entries that take part in an inner join within it.
	innerJoined relset.Set
	parts       []problem
	// deferred are conditions that read, laterally, entries outside it.
	deferred []querytree.Expr
}

// site is the node of the join tree at which conditions are written.
type site struct {
	entries relset.Set
	// nullable is set below the side of an outer join that can become NULL.
	nullable bool
	special  *specialJoin
}

func (l *Level) placeConditions(tree querytree.FromItem) {
	p := &placer{Level: l, entries: make(map[*querytree.RangeEntry]*source, len(l.sources))}
	for _, s := range l.sources {
		p.entries[s.entry] = s
	}
	l.problem = groupOf(p.item(tree, false).parts)
	p.settleOuterKeys()
}

func (p *placer) item(item querytree.FromItem, nullable bool) subtree {
	switch item := item.(type) {
	case *querytree.FromList:
		return p.list(item, nullable)
	case *querytree.Join:
		if item.Kind == querytree.RightJoin {
			item = &querytree.Join{Kind: querytree.LeftJoin, Left: item.Right, Right: item.Left, On: item.On}
		}
		return p.join(item, nullable)
	}
	s := p.entries[item.(*querytree.RangeEntry)]
	s.appends = s.appends || nullable && s.projectedTable() != nil
	return subtree{entries: s.set, parts: []problem{{entry: s}}}
}

func (p *placer) list(list *querytree.FromList, nullable bool) subtree {
	var t subtree
	var deferred []querytree.Expr
	for i, item := range list.Items {
		sub := p.item(item, nullable)
		t.entries, t.innerJoined = t.entries.Union(sub.entries), sub.innerJoined
		deferred = append(deferred, sub.deferred...)
		if toCome := len(list.Items) - i - 1; len(t.parts)+len(sub.parts)+toCome <= p.settings.FromCollapseLimit {
			t.parts = append(t.parts, sub.parts...)
		} else {
			t.parts = append(t.parts, groupOf(sub.parts))
		}
	}
	if len(list.Items) > 1 {
		t.innerJoined = t.entries
	}
	for _, e := range p.due(&t, deferred, list.Where) {
		p.place(e, site{entries: t.entries, nullable: nullable})
	}
	return t
}

func (p *placer) join(join *querytree.Join, nullable bool) subtree {
	left := p.item(join.Left, nullable || join.Kind == querytree.FullJoin)
	right := p.item(join.Right, nullable || addsNulls(join.Kind))
	t := subtree{
		entries: left.entries.Union(right.entries), innerJoined: left.innerJoined.Union(right.innerJoined),
		parts: collapseJoin(join.Kind, left.parts, right.parts, p.settings.JoinCollapseLimit),
	}
	conditions := p.due(&t, slices.Concat(left.deferred, right.deferred), join.On)
	at := site{entries: t.entries, nullable: nullable}
	if join.Kind == querytree.InnerJoin {
		t.innerJoined = t.entries
	} else {
		at.special = p.newSpecialJoin(join.Kind, left.entries, right, conditions)
	}
	for _, e := range conditions {
		p.place(e, at)
	}
	if at.special != nil {
		p.specials = append(p.specials, at.special)
	}
	return t
}

// due returns the conditions that read no entry outside the subtree, and defers the others.
func (p *placer) due(t *subtree, deferred []querytree.Expr, own querytree.Expr) []querytree.Expr {
	var due []querytree.Expr
	for _, e := range append(deferred, querytree.Conjuncts(own)...) {
		if constant, ok := e.(*querytree.Const); ok && constant.Value.Bool() {
			continue
		}
		if t.entries == p.all || p.entriesIn(e).SubsetOf(t.entries) {
			due = append(due, e)
		} else {
			t.deferred = append(t.deferred, e)
		}
	}
	return due
}

// place gives a condition to a class, or to the entries at whose join it is first safe to test.
func (p *placer) place(e querytree.Expr, at site) {
	c := p.newClause(e)
	if j := at.special; j != nil && j.filters() {
		p.acceptNullSafeKey(c)
	}
	var preserved relset.Set
	if j := at.special; j != nil && j.kind != querytree.SemiJoin {
		preserved = j.preserved()
	}
	switch {
	case !c.reads.IsEmpty():
	case !preserved.IsEmpty():
		c.required = at.special.minimum()
	default:
		p.placeConstant(c, at)
	}
	if c.required.Overlaps(preserved) {
		p.placeOuterCondition(c, at.special)
		return
	}
	// An outer join's condition on its nullable side alone restricts that side before the join.
	p.delay(c, true)
	if c.required.Len() > 1 {
		p.need(e, c.required)
	}
	if c.families != nil && !c.nullsEqual && !c.delayed && !p.delaysSide(c) {
		if c = p.absorb(c, at.nullable || !preserved.IsEmpty()); c == nil {
			return
		}
	}
	p.classifySides(c)
	p.attach(c)
}

// placeConstant places a condition that reads no entry. Unless an outer join is in the way, it gates the whole level.
func (l *Level) placeConstant(c *clause, at site) {
	c.required = at.entries
	if !isVolatile(c.expr()) {
		c.makeGate()
		if !at.nullable {
			c.required = l.all
		}
	}
}

// placeOuterCondition places a condition that decides which rows an outer join matches, at exactly that join.
func (p *placer) placeOuterCondition(c *clause, j *specialJoin) {
	p.delay(c, false)
	c.required, c.preserved = j.minimum(), j.preserved()
	p.need(c.expr(), c.required)
	p.classifySides(c)
	if key, ok := newOuterKey(c, j); ok {
		p.outerKeys = append(p.outerKeys, key)
	} else {
		p.attach(c)
	}
}

// delay makes a clause wait for the outer joins below it that can turn its columns into NULLs.
func (p *placer) delay(c *clause, filters bool) {
	before := c.required
	c.required, c.nullable = p.afterOuterJoins(before, filters)
	c.nullable = c.nullable.Intersect(before)
	c.delayed = c.required != before
}

// delaysSide reports whether an operand alone has to wait. It could then not be equated with anything else.
func (p *placer) delaysSide(c *clause) bool {
	return slices.ContainsFunc(c.sides[:], func(s side) bool {
		required, _ := p.afterOuterJoins(s.entries, true)
		return required != s.entries
	})
}

// afterOuterJoins widens a set until it holds the whole of each special join whose nullable side it touches.
func (p *placer) afterOuterJoins(set relset.Set, filters bool) (widened, nullable relset.Set) {
	for grown := true; grown; {
		grown = false
		for _, j := range p.specials {
			padded := j.minRight
			if j.kind == querytree.FullJoin {
				padded = j.minimum()
			}
			if !set.Overlaps(padded) {
				continue
			}
			grown = grown || !j.minimum().SubsetOf(set)
			set, nullable = set.Union(j.minimum()), nullable.Union(padded)
			j.filteredAbove = j.filteredAbove || filters
		}
	}
	return set, nullable
}

// attach hands a clause to the entries that it requires.
func (l *Level) attach(c *clause) {
	if c.required.Len() == 1 {
		s := l.sources[c.required.Min()]
		s.restrictions = append(s.restrictions, c)
		return
	}
	for i := range c.required.All() {
		s := l.sources[i]
		s.joinClauses = append(s.joinClauses, c)
		s.neighbors = s.neighbors.Union(c.required)
	}
}
