package rewrite

import (
	"slices"

	"github.com/qopt/qopt/catalog"
	"github.com/qopt/qopt/datum"
	qt "github.com/qopt/qopt/querytree"
)

// propagateConstants turns a = b AND b = 5 into a = 5 AND b = 5 where one of the columns belongs to a
// subquery or to a table with children. The planner does this for all columns, but too late for
// pushing a filter down or pruning a partition.
//
// The equalities of a left join's ON do not hold of its added rows, so they only pass a constant inwards:
//
//	SELECT FROM t LEFT JOIN u ON u.b = t.a AND u.b = 5
func propagateConstants(s *simplifier, q *qt.Query) *qt.Query {
	entries := q.RangeTable()
	if len(entries) < 2 {
		return q
	}
	p := &propagator{simplifier: s, wanted: columnSet{}}
	for _, entry := range entries {
		if holdsQueries(entry) || hasChildren(entry) {
			p.wanted.add(entry)
		}
	}
	if len(p.wanted) == 0 {
		return q
	}
	tree := joinTree(q)
	mapInnerNodes(tree, p.learn)
	if !p.anyConstant {
		return q
	}
	return withJoinTree(q, mapInnerNodes(tree, p.apply))
}

type propagator struct {
	*simplifier
	wanted      columnSet
	classes     map[member]*class
	anyConstant bool
}

// member is a column as one operator family compares it.
type member struct {
	column qt.ColumnID
	family catalog.ID
}

// class is a set of equal columns, as a node of a union-find forest.
type class struct {
	parent       *class
	constant     *qt.Const
	constantType *datum.Type
	wanted       bool
	// conflicted marks a class with two different constants, which is left for the planner to compare.
	conflicted bool
	// fixed is set on a column's own node once a condition compares it with a constant.
	fixed bool
}

func (c *class) root() *class {
	for c.parent != nil {
		if c.parent.parent != nil {
			c.parent = c.parent.parent
		}
		c = c.parent
	}
	return c
}

// mapInnerNodes applies a function to the joins and lists that no outer join can pad or skip.
func mapInnerNodes(item qt.FromItem, apply func(qt.FromItem) qt.FromItem) qt.FromItem {
	switch node := item.(type) {
	case *qt.RangeEntry:
		return item
	case *qt.FromList:
		if items, changed := mapped(node.Items, func(child qt.FromItem) qt.FromItem { return mapInnerNodes(child, apply) }); changed {
			item = &qt.FromList{Items: items, Where: node.Where}
		}
	case *qt.Join:
		switch node.Kind {
		case qt.InnerJoin, qt.SemiJoin:
			item = withSides(node, mapInnerNodes(node.Left, apply), mapInnerNodes(node.Right, apply), node.On)
		case qt.LeftJoin, qt.AntiJoin:
			item = withSides(node, mapInnerNodes(node.Left, apply), node.Right, node.On)
		default:
			return item
		}
	}
	return apply(item)
}

// filtersRows reports whether a node's condition holds of all the rows that it yields.
func filtersRows(item qt.FromItem) bool {
	join, ok := item.(*qt.Join)
	return !ok || join.Kind == qt.InnerJoin || join.Kind == qt.SemiJoin
}

// equality is a condition that compares columns or constants by a B-tree family's equality.
type equality struct {
	catalog.Membership
	args []qt.Expr
	// nodes are those of the arguments that are columns.
	nodes [2]*class
}

func (e *equality) argType(i int) *datum.Type { return [...]*datum.Type{e.Left, e.Right}[i] }

// btreeEquality returns a condition that is an immutable equality of a B-tree family, and its place there.
func (s *simplifier) btreeEquality(condition qt.Expr) (call *qt.OpCall, member catalog.Membership, ok bool) {
	if call, ok = condition.(*qt.OpCall); !ok || !call.Op.Merges || call.Op.Function.Volatility != catalog.Immutable {
		return nil, member, false
	}
	member, ok = s.Catalog.Membership(call.Op, catalog.BTree)
	return call, member, ok && member.Strategy == catalog.Equal
}

func (p *propagator) equalityOf(condition qt.Expr) (e equality, ok bool) {
	var call *qt.OpCall
	if call, e.Membership, ok = p.btreeEquality(condition); !ok {
		return e, false
	}
	e.args = call.Args
	for i, arg := range call.Args {
		if ref, ok := qt.StripRelabel(arg).(*qt.ColumnRef); ok {
			e.nodes[i] = p.node(member{ref.ID, e.Family.ID})
		}
	}
	return e, true
}

func (p *propagator) node(m member) *class {
	if p.classes == nil {
		p.classes = map[member]*class{}
	}
	if p.classes[m] == nil {
		p.classes[m] = &class{wanted: p.wanted[m.column]}
	}
	return p.classes[m]
}

func (p *propagator) learn(item qt.FromItem) qt.FromItem {
	if !filtersRows(item) {
		return item
	}
	for _, condition := range qt.Conjuncts(conditionOf(item)) {
		e, ok := p.equalityOf(condition)
		if !ok {
			continue
		}
		if e.nodes[0] != nil && e.nodes[1] != nil {
			unite(e.nodes[0].root(), e.nodes[1].root())
			continue
		}
		for i, node := range e.nodes {
			if constant, ok := e.args[1-i].(*qt.Const); ok && node != nil {
				p.fix(node, constant, e.argType(1-i))
			}
		}
	}
	return item
}

func unite(a, b *class) {
	if a == b {
		return
	}
	b.parent, a.wanted = a, a.wanted || b.wanted
	a.conflicted = a.conflicted || b.conflicted
	if b.constant != nil {
		a.setConstant(b.constant, b.constantType)
	}
}

func (p *propagator) fix(node *class, constant *qt.Const, t *datum.Type) {
	node.fixed, p.anyConstant = true, true
	node.root().setConstant(constant, t)
}

func (c *class) setConstant(constant *qt.Const, t *datum.Type) {
	if c.constant == nil {
		c.constant, c.constantType = constant, t
	}
	c.conflicted = c.conflicted || !qt.Equal(c.constant, constant)
}

// withConstant compares one side of an equality with a class's constant, or returns nil if no operator can.
func (p *propagator) withConstant(e *equality, side int, known *class) qt.Expr {
	if known.constant == nil || known.conflicted {
		return nil
	}
	op := p.Catalog.Operator(e.Family.Operator(catalog.Equal, e.argType(side), known.constantType))
	if op == nil {
		return nil
	}
	return &qt.OpCall{Op: op, Args: []qt.Expr{e.args[side], known.constant}, Result: datum.Bool}
}

func (p *propagator) apply(item qt.FromItem) qt.FromItem {
	conjuncts := qt.Conjuncts(conditionOf(item))
	var result []qt.Expr
	for _, condition := range conjuncts {
		e, ok := p.equalityOf(condition)
		switch {
		case !ok || e.nodes[0] == nil || e.nodes[1] == nil:
			result = append(result, condition)
		case filtersRows(item):
			result = append(result, p.replaced(condition, &e)...)
		default:
			result = append(result, condition, p.passedInwards(item.(*qt.Join), &e))
		}
	}
	if result = qt.Conjuncts(result...); slices.Equal(result, conjuncts) {
		return item
	}
	return withCondition(item, qt.AndOf(result...))
}

// replaced returns the comparisons with a constant that take the place of an equality of two columns.
func (p *propagator) replaced(condition qt.Expr, e *equality) []qt.Expr {
	known := e.nodes[0].root()
	both := []qt.Expr{p.withConstant(e, 0, known), p.withConstant(e, 1, known)}
	if !known.wanted || both[0] == nil || both[1] == nil {
		return []qt.Expr{condition}
	}
	for i, node := range e.nodes {
		if node.fixed {
			both[i] = nil
		}
		node.fixed = true
	}
	return both
}

// passedInwards returns the constant comparison that an equality of a left or anti join implies for
// its right side, or nil.
func (p *propagator) passedInwards(join *qt.Join, e *equality) qt.Expr {
	for side, node := range e.nodes {
		known, column := e.nodes[1-side].root(), qt.StripRelabel(e.args[side]).(*qt.ColumnRef).ID
		if known.constant == nil || p.propagated[column] || !known.wanted && !node.wanted || !columnsOf(join.Right)[column] {
			continue
		}
		if p.propagated == nil {
			p.propagated = columnSet{}
		}
		p.propagated[column] = true
		return p.withConstant(e, side, known)
	}
	return nil
}
