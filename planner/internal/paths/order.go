package paths

import (
	"slices"

	"github.com/qopt/qopt/catalog"
	"github.com/qopt/qopt/datum"
	"github.com/qopt/qopt/planner/plan"
	"github.com/qopt/qopt/querytree"
	"github.com/qopt/qopt/sqlerr"
)

// OrderKey is a canonical sort key: equal keys of one level have one address.
type OrderKey struct {
	class                  *class
	family                 *catalog.OperatorFamily
	descending, nullsFirst bool
	// alone is the order by this key only, which most orders are.
	alone [1]*OrderKey
}

// Order is a list of sort keys, the major one first.
type Order []*OrderKey

// Satisfies reports whether rows in this order are also in the wanted one.
func (o Order) Satisfies(wanted Order) bool { return o.Shared(wanted) == len(wanted) }

// Shared returns the number of leading keys that two orders have in common.
func (o Order) Shared(other Order) int {
	n := min(len(o), len(other))
	for i := range n {
		if o[i] != other[i] {
			return i
		}
	}
	return n
}

// Expr returns the first of the expressions that the key sorts by, which are all equal.
func (k *OrderKey) Expr() querytree.Expr { return k.class.members[0].expr }

// Sorts reports whether e is one of the expressions that the key sorts by.
func (k *OrderKey) Sorts(e querytree.Expr) bool { return k.class.member(e) != nil }

// then adds a minor key, unless it cannot change the order.
func (o Order) then(key *OrderKey) Order {
	if key.class.fixed() || o.keyOf(key.class) != nil {
		return o
	}
	return append(o, key)
}

// keyOf returns the order's key for a class, or nil.
func (o Order) keyOf(c *class) *OrderKey {
	for _, key := range o {
		if key.class == c {
			return key
		}
	}
	return nil
}

// lasting copies an order out of a buffer that will be reused.
func (o Order) lasting() Order {
	switch len(o) {
	case 0:
		return nil
	case 1:
		return o[0].alone[:]
	}
	return slices.Clone(o)
}

// key returns the class's canonical key for a direction.
func (c *class) key(family *catalog.OperatorFamily, descending, nullsFirst bool) *OrderKey {
	for _, key := range c.keys {
		if key.family.ID == family.ID && key.descending == descending && key.nullsFirst == nullsFirst {
			return key
		}
	}
	key := &OrderKey{class: c, family: family, descending: descending, nullsFirst: nullsFirst}
	key.alone[0] = key
	c.keys = append(c.keys, key)
	return key
}

// Order returns the canonical form of a sort order, without keys that are constant or repeated. Every key
// needs a Sort operator. The expressions may be anything, aggregates too; a volatile one matches only by address.
// A column that the level does not define is a constant.
func (l *Level) Order(keys []querytree.OrderedExpr) Order {
	var order Order
	for _, key := range keys {
		role, ok := l.sortRole(key.Sort)
		if !ok {
			l.fail(sqlerr.Internal("operator %s is not an ordering operator", key.Sort.Name))
			return nil
		}
		families := []*catalog.OperatorFamily{role.Family}
		if equal := l.catalog.Operator(role.Family.Operator(catalog.Equal, role.Left, role.Left)); equal != nil {
			families = l.equalityFamilies(equal)
		}
		order = order.then(l.classOf(key.Expr, role.Left, families).key(role.Family, role.Strategy == catalog.Greater, key.NullsFirst))
	}
	return slices.Clip(order)
}

// sortRole finds the B-tree family in which an operator is < or >.
func (l *Level) sortRole(op *catalog.Operator) (catalog.Membership, bool) {
	for _, m := range l.catalog.Memberships(op) {
		if m.Family.Method == catalog.BTree && (m.Strategy == catalog.Less || m.Strategy == catalog.Greater) {
			return m, true
		}
	}
	return catalog.Membership{}, false
}

// usefulOrder cuts an order down to the keys that a later merge join or the goal can use.
func (r *Rel) usefulOrder(order Order) Order {
	wanted := r.level.goal.Order
	useful := 0
	for _, key := range order {
		descending := false
		if goal := wanted.keyOf(key.class); goal != nil && goal.family.ID == key.family.ID {
			descending = goal.descending
		}
		// Merge joins are planned in one direction for each key: the goal's, or else ascending.
		if key.descending != descending || !r.mergeable.Has(key.class.id) {
			break
		}
		useful++
	}
	useful = max(useful, order.Shared(wanted))
	return order[:useful:useful]
}

// findMergeable records the classes by which the relation could be merged with another.
func (r *Rel) findMergeable() {
	r.mergeable = r.classes
	if len(r.level.looseMembers) > 0 {
		for id := range r.classes.All() {
			if all(r.level.classes[id].members, func(m *member) bool { return m.entries.Overlaps(r.set) }) {
				r.mergeable = r.mergeable.Without(id)
			}
		}
	}
	for _, c := range r.joinClauses {
		if c.families != nil {
			r.mergeable = r.mergeable.With(c.sides[0].class.id).With(c.sides[1].class.id)
		}
	}
}

// ordering returns the operators by which a family sorts a type.
func (l *Level) ordering(family *catalog.OperatorFamily, t *datum.Type, descending, nullsFirst bool) querytree.Ordering {
	strategy := catalog.Less
	if descending {
		strategy = catalog.Greater
	}
	return querytree.Ordering{
		Sort: l.catalog.Operator(family.Operator(strategy, t, t)), Equal: l.catalog.Operator(family.Operator(catalog.Equal, t, t)),
		Descending: descending, NullsFirst: nullsFirst,
	}
}

// SortKeys returns the keys by which to sort a node's rows. Where its Output lacks one, it is added, so
// the returned node may be a Result on top.
func (l *Level) SortKeys(node *plan.Node, order Order) (*plan.Node, []plan.SortKey) {
	keys := make([]plan.SortKey, len(order))
	for i, key := range order {
		m := l.computableMember(key.class, node.Output)
		if m == nil {
			l.fail(sqlerr.Internal("no column is left to sort by"))
			m = key.class.members[0]
		}
		keys[i].Ordering = l.ordering(key.family, m.operand, key.descending, key.nullsFirst)
		node, keys[i].Column = l.withOutput(node, m.bare)
	}
	return node, keys
}

// computableMember returns a member that the output holds, or else one that can be computed from it.
func (l *Level) computableMember(c *class, output []querytree.Binding) *member {
	for _, binding := range output {
		if m := c.member(binding.Value); m != nil && !m.constant {
			return m
		}
	}
	for _, m := range c.members {
		missing := querytree.Contains(m.expr, func(e querytree.Expr) bool {
			column := l.columnOf(e)
			return column != nil && !slices.ContainsFunc(output, func(b querytree.Binding) bool { return b.ID == column.ID })
		})
		if !missing && !m.constant {
			return m
		}
	}
	return nil
}

// withOutput returns the id under which a node yields an expression of its output, which it adds if necessary.
func (l *Level) withOutput(node *plan.Node, e querytree.Expr) (*plan.Node, querytree.ColumnID) {
	ref, _ := e.(*querytree.ColumnRef)
	for _, binding := range node.Output {
		if ref != nil && binding.ID == ref.ID || querytree.Equal(querytree.StripRelabel(binding.Value), e) {
			return node, binding.ID
		}
	}
	if !computesInPlace(node) {
		node = above(node, &plan.Result{})
	}
	// The node's own outputs are not in scope for one another.
	own := make(map[querytree.ColumnID]querytree.Expr, len(node.Output))
	for _, binding := range node.Output {
		own[binding.ID] = binding.Value
	}
	id := l.statement.IDs.Next()
	node.Output = append(slices.Clip(node.Output), querytree.Binding{ID: id, Value: querytree.Substitute(e, own)})
	return node, id
}
