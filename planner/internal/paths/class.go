package paths

import (
	"slices"

	"github.com/qopt/qopt/catalog"
	"github.com/qopt/qopt/datum"
	"github.com/qopt/qopt/planner/relset"
	"github.com/qopt/qopt/querytree"
)

// class is a set of expressions that are equal wherever their entries are joined. A class of one member
// exists to name a sort key.
type class struct {
	// id indexes the level's classes, once they no longer merge.
	id       int
	families []*catalog.OperatorFamily
	members  []*member
	entries  relset.Set
	// sources are the equalities that the class replaced.
	sources []*clause
	// mergedInto is set once the class has become part of another.
	mergedInto  *class
	hasConstant bool
	// nullable marks a class below an outer join. Above it, its members may be NULL rather than the constant.
	nullable bool
	// volatile marks a sort key that equals nothing, not even another copy of itself.
	volatile bool
	keys     []*OrderKey
}

// member is an expression of a class.
type member struct {
	class *class
	// bare is expr without relabeling, and operand the type that the class's operators take it as.
	expr, bare querytree.Expr
	operand    *datum.Type
	entries    relset.Set
	nullable   relset.Set
	constant   bool
	// position indexes the class's members, and equalities holds the join clauses with each of the others.
	position   int
	equalities []*clause
	// chained holds the clauses that equate a member over several entries with others.
	chained []*clause
	// fixed is the clause that equates the member with the class's constant.
	fixed *clause
}

// fixed reports whether all rows have one value for the class, so that sorting by it does nothing.
func (c *class) fixed() bool { return c.hasConstant && !c.nullable }

// joins reports whether the class yields join clauses. One with a constant restricts each member instead.
func (c *class) joins() bool { return len(c.members) > 1 && !c.hasConstant }

func (c *class) hasFamily(id catalog.ID) bool {
	return slices.ContainsFunc(c.families, func(f *catalog.OperatorFamily) bool { return f.ID == id })
}

// member returns the member that e is, or nil.
func (c *class) member(e querytree.Expr) *member {
	bare := querytree.StripRelabel(e)
	for _, m := range c.members {
		if m.expr == e || !c.volatile && querytree.Equal(m.bare, bare) {
			return m
		}
	}
	return nil
}

// current follows merges to the class that holds c's members now.
func (c *class) current() *class {
	for c.mergedInto != nil {
		c = c.mergedInto
	}
	return c
}

func (c *class) adopt(m *member) {
	m.class, m.position = c, len(c.members)
	c.members = append(c.members, m)
	c.entries = c.entries.Union(m.entries)
	c.hasConstant = c.hasConstant || m.constant
}

func (l *Level) newClass(families []*catalog.OperatorFamily) *class {
	c := &class{id: len(l.classes), families: families}
	l.classes = append(l.classes, c)
	return c
}

// membersOver returns a list that holds all members that read exactly these entries.
func (l *Level) membersOver(entries relset.Set) []*member {
	if entries.Len() == 1 {
		return l.sources[entries.Min()].members
	}
	return l.looseMembers
}

func (l *Level) addMember(c *class, m *member) {
	c.adopt(m)
	if m.entries.Len() == 1 {
		s := l.sources[m.entries.Min()]
		s.members = append(s.members, m)
	} else {
		l.looseMembers = append(l.looseMembers, m)
	}
}

func (l *Level) removeLooseMember(gone *member) {
	isGone := func(m *member) bool { return m == gone }
	c, members := gone.class, slices.DeleteFunc(gone.class.members, isGone)
	l.looseMembers = slices.DeleteFunc(l.looseMembers, isGone)
	c.members, c.sources = nil, nil
	for _, m := range members {
		c.adopt(m)
	}
}

func newMember(e querytree.Expr, operand *datum.Type, entries relset.Set) member {
	return member{expr: e, bare: querytree.StripRelabel(e), operand: operand, entries: entries, constant: entries.IsEmpty()}
}

// findClass returns the class that has a member like wanted, or nil. Constants below an outer join match nothing:
// two columns that equal 1 on different sides of it need not be equal.
func (l *Level) findClass(wanted *member, families []*catalog.OperatorFamily, nullable bool) *class {
	sameFamily := func(a, b *catalog.OperatorFamily) bool { return a.ID == b.ID }
	for _, m := range l.membersOver(wanted.entries) {
		if m.class.volatile && m.expr != wanted.expr || m.constant && (nullable || m.class.nullable) {
			continue
		}
		if m.operand == wanted.operand && querytree.Equal(m.bare, wanted.bare) && slices.EqualFunc(m.class.families, families, sameFamily) {
			return m.class
		}
	}
	return nil
}

// classOf returns the class of an expression that rows may be sorted by, and makes one if there is none.
func (l *Level) classOf(e querytree.Expr, operand *datum.Type, families []*catalog.OperatorFamily) *class {
	m := newMember(e, operand, l.entriesIn(e))
	if c := l.findClass(&m, families, false); c != nil {
		return c
	}
	c := l.newClass(families)
	c.volatile = isVolatile(e)
	m.constant = m.constant && !c.volatile && !querytree.HasAggregate(e) && !querytree.HasWindowCall(e) && !querytree.ReturnsSet(e)
	l.addMember(c, new(m))
	return c
}

// classifySides gives a class to each side of a clause that stays a clause, so that it can be a merge key.
func (l *Level) classifySides(c *clause) {
	if c.families != nil {
		c.sides[0].class = l.classOf(c.sides[0].expr, c.op.Left, c.families)
		c.sides[1].class = l.classOf(c.sides[1].expr, c.op.Right, c.families)
	}
}

// absorb replaces an equality by membership of one class and returns nil, or else the clause that remains to be tested.
func (l *Level) absorb(c *clause, nullable bool) *clause {
	if querytree.Equal(c.sides[0].expr, c.sides[1].expr) {
		return l.selfEquality(c)
	}
	var members [2]member
	var found [2]*class
	var parts [2][]*member
	for i, operand := range [2]*datum.Type{c.op.Left, c.op.Right} {
		members[i] = newMember(c.sides[i].expr, operand, c.sides[i].entries)
		members[i].nullable = c.nullable.Intersect(members[i].entries)
		parts[i] = []*member{&members[i]}
		if found[i] = l.findClass(&members[i], c.families, nullable); found[i] != nil {
			parts[i] = found[i].members
		}
	}
	if !interchangeable(c.families, parts[0], parts[1]) {
		return c
	}
	target := found[0]
	switch {
	case found[0] == nil && found[1] == nil:
		target = l.newClass(c.families)
	case found[0] == nil:
		target = found[1]
	case found[1] != nil && found[1] != target:
		target.merge(found[1])
	}
	for i := range members {
		if found[i] == nil {
			l.addMember(target, &members[i])
		}
	}
	target.sources = append(target.sources, c)
	target.nullable = target.nullable || nullable
	return nil
}

// selfEquality turns x = x, which says nothing about order, into x IS NOT NULL, which is estimated better.
func (l *Level) selfEquality(c *clause) *clause {
	if !c.op.Function.Strict {
		return c
	}
	test := l.newClause(&querytree.NullTest{Arg: c.sides[0].expr, Not: true})
	test.required, test.nullable = c.required, c.nullable
	return test
}

func (c *class) merge(other *class) {
	for _, m := range other.members {
		c.adopt(m)
	}
	c.sources = append(c.sources, other.sources...)
	c.nullable = c.nullable || other.nullable
	other.mergedInto = c
}

// interchangeable reports whether the families have an equality for every pair of types in the two groups.
// Only then can a class yield a clause for any join.
func interchangeable(families []*catalog.OperatorFamily, a, b []*member) bool {
	var types []*datum.Type
	for _, group := range [][]*member{a, b} {
		for _, m := range group {
			if !slices.Contains(types, m.operand) {
				types = append(types, m.operand)
			}
		}
	}
	return all(types, func(left *datum.Type) bool {
		return all(types, func(right *datum.Type) bool { return equalityIn(families, left, right) != 0 })
	})
}

func equalityIn(families []*catalog.OperatorFamily, left, right *datum.Type) catalog.ID {
	for _, family := range families {
		if id := family.Operator(catalog.Equal, left, right); id != 0 {
			return id
		}
	}
	return 0
}
