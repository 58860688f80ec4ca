package paths

import (
	"slices"

	"github.com/qopt/qopt/datum"
	"github.com/qopt/qopt/planner/relset"
	"github.com/qopt/qopt/querytree"
)

// applyClasses ends the merging of classes, and turns them into the restrictions that they imply.
func (l *Level) applyClasses() {
	l.classes = slices.DeleteFunc(l.classes, func(c *class) bool { return c.mergedInto != nil })
	for id, c := range l.classes {
		c.id = id
	}
	for _, s := range l.sources {
		for _, c := range s.joinClauses {
			if c.sides[0].class != nil {
				c.sides[0].class, c.sides[1].class = c.sides[0].class.current(), c.sides[1].class.current()
			}
		}
	}
	for _, c := range l.classes {
		switch {
		case len(c.members) < 2:
			continue
		case c.hasConstant:
			l.equateWithConstant(c)
		default:
			l.equateWithinEntries(c)
		}
		for i := range c.entries.All() {
			s := l.sources[i]
			s.neighbors = s.neighbors.Union(c.entries)
			if c.joins() && c.entries != s.set {
				s.classes = s.classes.With(c.id)
			}
		}
	}
}

// equateWithConstant compares each member with one constant, after which no join has to compare them.
func (l *Level) equateWithConstant(c *class) {
	if len(c.members) == 2 && len(c.sources) == 1 && c.sources[0].required.Len() == 1 {
		l.attach(c.sources[0])
		return
	}
	// A literal is estimated better than a parameter, so it is preferred.
	var constant *member
	for _, m := range c.members {
		if m.constant && (constant == nil || !isLiteral(constant.expr)) {
			constant = m
		}
	}
	for _, m := range c.members {
		if m == constant {
			continue
		}
		m.fixed = l.equality(m, constant)
		if m.constant {
			l.compareConstants(m.fixed, c)
		} else {
			l.attachImplied(m.fixed)
		}
	}
}

func isLiteral(e querytree.Expr) bool {
	_, ok := e.(*querytree.Const)
	return ok
}

// compareConstants places the condition that two constants of a class agree.
func (l *Level) compareConstants(test *clause, c *class) {
	if holds, known := l.truthOf(test.expr()); holds {
		return
	} else if known {
		test = l.newClause(querytree.NewBool(false))
	}
	l.placeConstant(test, site{entries: c.entries, nullable: c.nullable})
	l.attach(test)
}

// truthOf evaluates a condition if it depends on nothing. One that fails is left for the executor to report.
func (l *Level) truthOf(e querytree.Expr) (holds, known bool) {
	variable := querytree.Contains(e, func(e querytree.Expr) bool {
		switch e.(type) {
		case *querytree.ColumnRef, *querytree.Param, *querytree.SubPlan:
			return true
		}
		return false
	})
	evaluate := l.statement.Estimation.Evaluate
	if variable || evaluate == nil || !isImmutable(e) {
		return false, false
	}
	value, err := evaluate(e)
	return err == nil && value.Bool(), err == nil
}

// equateWithinEntries chains the members that read one entry, so that any of them can stand for it in a join.
func (l *Level) equateWithinEntries(c *class) {
	last := map[int]*member{}
	for _, m := range c.members {
		l.need(m.expr, c.entries)
		if m.entries.Len() != 1 {
			continue
		}
		if previous := last[m.entries.Min()]; previous != nil {
			l.attach(l.equality(previous, m))
		}
		last[m.entries.Min()] = m
	}
}

func (l *Level) attachImplied(c *clause) {
	if c.required.Len() > 1 {
		l.need(c.expr(), c.required)
	}
	l.attach(c)
}

// equality builds the clause that two members of a class are equal.
func (l *Level) equality(left, right *member) *clause {
	op := l.catalog.Operator(equalityIn(left.class.families, left.operand, right.operand))
	c := l.newClause(&querytree.OpCall{Op: op, Args: []querytree.Expr{left.expr, right.expr}, Result: datum.Bool})
	c.nullable = left.nullable.Union(right.nullable)
	c.sides[0].class, c.sides[1].class = left.class, left.class
	return c
}

// joinEquality returns the one clause for two members in this order, so that its estimates are made once.
func (l *Level) joinEquality(left, right *member) *clause {
	if left.equalities == nil {
		left.equalities = make([]*clause, len(left.class.members))
	}
	c := left.equalities[right.position]
	if c == nil {
		c = l.equality(left, right)
		c.derivedFrom = left.class
		left.equalities[right.position] = c
		if right.equalities != nil && right.equalities[left.position] != nil {
			c.mirror = right.equalities[left.position]
			c.mirror.mirror = c
		}
	}
	return c
}

// appendClassClauses adds what a class demands of a join whose sides have each satisfied it: one equality between
// the sides, and one for each member that needs both.
func (l *Level) appendClassClauses(clauses []*clause, c *class, outer, inner relset.Set) []*clause {
	if best := l.bestEquality(c, outer, inner); best != nil {
		clauses = append(clauses, best)
	}
	if len(l.looseMembers) == 0 {
		return clauses
	}
	var previous *member
	for _, m := range c.members {
		if m.entries.Overlaps(outer) && m.entries.Overlaps(inner) && m.entries.Minus(outer).SubsetOf(inner) {
			if previous != nil {
				clauses = append(clauses, l.chainEquality(previous, m))
			}
			previous = m
		}
	}
	if previous == nil {
		return clauses
	}
	for _, within := range []relset.Set{outer, inner} {
		if i := slices.IndexFunc(c.members, func(m *member) bool { return m.entries.SubsetOf(within) }); i >= 0 {
			return append(clauses, l.chainEquality(previous, c.members[i]))
		}
	}
	return clauses
}

// chainEquality is an equality that no other clause of its class can replace.
func (l *Level) chainEquality(left, right *member) *clause {
	if i := slices.IndexFunc(left.chained, func(c *clause) bool { return c.sides[1].expr == right.expr }); i >= 0 {
		return left.chained[i]
	}
	left.chained = append(left.chained, l.equality(left, right))
	return left.chained[len(left.chained)-1]
}

// bestEquality picks a member on each side. It prefers columns, which have statistics and indexes, and an
// operator that hashes.
func (l *Level) bestEquality(c *class, outer, inner relset.Set) *clause {
	const perfect = 3
	var best *clause
	bestScore := -1
	for _, left := range c.members {
		if !left.entries.SubsetOf(outer) {
			continue
		}
		for _, right := range c.members {
			if !right.entries.SubsetOf(inner) {
				continue
			}
			candidate := l.joinEquality(left, right)
			score := count(isColumn(left.bare), isColumn(right.bare), candidate.hashable)
			if score == perfect {
				return candidate
			}
			if score > bestScore {
				best, bestScore = candidate, score
			}
		}
	}
	return best
}

func isColumn(e querytree.Expr) bool {
	_, ok := e.(*querytree.ColumnRef)
	return ok
}

func count(facts ...bool) int {
	n := 0
	for _, fact := range facts {
		if fact {
			n++
		}
	}
	return n
}

// appendImplied adds the clauses of some classes for a join of two sets.
func (l *Level) appendImplied(clauses []*clause, classes, outer, inner relset.Set) []*clause {
	for id := classes.Min(); id >= 0; id = classes.Next(id) {
		clauses = l.appendClassClauses(clauses, l.classes[id], outer, inner)
	}
	return clauses
}
