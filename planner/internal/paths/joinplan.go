package paths

import (
	"slices"

	"github.com/qopt/qopt/planner/internal/cost"
	"github.com/qopt/qopt/planner/plan"
	"github.com/qopt/qopt/querytree"
)

// joinBuilder makes the plans of joins.
type joinBuilder struct{}

// Build implements Builder.
func (joinBuilder) Build(p *Path) *plan.Node {
	origin := joinOrigin{first: p.outer.rel, second: p.inner.rel}
	if p.join.swapped {
		origin.first, origin.second = origin.second, origin.first
	}
	x := &pairing{}
	x.begin(p.rel.level, p.rel, origin)
	x.orient(p.join.swapped, p.join.kind)

	node := p.Node(nil, p.outer.Plan(), p.inner.Plan())
	var keys []joinKey
	switch p.step {
	case hashJoinStep:
		node.Op, keys = x.buildHashJoin(node), x.hashKeys
	case mergeJoinStep:
		node.Op, keys = x.buildMergeJoin(p, node)
	default:
		node.Op = x.buildNestedLoop(p, node)
	}
	clauses := keep(x.testedClauses(p.outer, p.inner, p.required()), func(c *clause) bool {
		return !slices.ContainsFunc(keys, func(key joinKey) bool { return key.clause == c })
	})
	matching, filtering := splitClauses(clauses, p.join.kind, p.rel.set)
	*node.Joined() = plan.Join{Kind: p.join.kind, JoinFilter: perRow(matching), InnerUnique: p.join.innerUnique}
	node.Filter = perRow(filtering)
	return p.finishNode(node, clauses)
}

func (l *Level) planKey(key joinKey) plan.JoinKey {
	equal := key.op
	if key.outer == 1 {
		equal = l.catalog.Commutator(equal)
	}
	return plan.JoinKey{Equal: equal, Outer: key.outerSide().expr, Inner: key.innerSide().expr, NullsEqual: key.nullsEqual}
}

func (x *pairing) buildHashJoin(node *plan.Node) plan.Operator {
	join := &plan.HashJoin{}
	for _, key := range x.hashKeys {
		join.Keys = append(join.Keys, x.planKey(key))
	}
	node.Inputs[1] = above(node.Inputs[1], &plan.Hash{})
	node.Inputs[1].StartupCost = node.Inputs[1].TotalCost
	return join
}

func (x *pairing) buildMergeJoin(p *Path, node *plan.Node) (plan.Operator, []joinKey) {
	order := p.outer.Order
	if p.join.leadingKey > 0 {
		x.preferredOrder()
		order = x.orderLedBy(int(p.join.leadingKey) - 1)
	}
	keys := x.keysInOrder(order)[:p.join.keys]
	join := &plan.MergeJoin{}
	for _, key := range keys {
		sortKey := order.keyOf(key.outerSide().class)
		join.Keys = append(join.Keys, plan.MergeKey{
			JoinKey: x.planKey(key), Family: sortKey.family.ID, Descending: sortKey.descending, NullsFirst: sortKey.nullsFirst,
		})
	}
	inOrder := func(input *plan.Node, has, needs Order) *plan.Node {
		if has.Satisfies(needs) {
			return input
		}
		input, sortKeys := x.SortKeys(input, needs)
		return x.sorted(input, sortKeys, 0)
	}
	node.Inputs[0] = inOrder(node.Inputs[0], p.outer.Order, order)
	inner := inOrder(node.Inputs[1], p.inner.Order, x.innerOrder(keys, order))
	if p.join.materialized {
		kept := cost.Cost{Startup: inner.StartupCost, Total: inner.TotalCost + x.settings.CPUOperatorCost*inner.Rows}
		inner = x.costed(inner, &plan.Materialize{}, kept, "rows stored")
	}
	node.Inputs[1] = inner
	return join, keys
}

func (x *pairing) buildNestedLoop(p *Path, node *plan.Node) plan.Operator {
	switch inner := node.Inputs[1]; {
	case p.join.materialized:
		node.Inputs[1] = x.costed(inner, &plan.Materialize{}, x.settings.Materialize(p.inner.input(), nil), "rows stored")
	case p.join.memoized:
		cache := p.inner.param.cache
		node.Inputs[1] = x.costed(inner, &plan.Memoize{Keys: cache.exprs, Binary: cache.binary}, p.inner.Plus(x.settings.CPUTupleCost), "cache entry made")
	}
	if !p.inner.reads(x.outer) {
		return &plan.NestedLoop{}
	}
	return &plan.NestedLoop{Params: x.loopParams(node.Inputs[1])}
}

// loopParams lists the outer side's columns that an inner plan reads. Those of a lateral entry may be out of sight
// in its subplans.
func (x *pairing) loopParams(inner *plan.Node) []querytree.ColumnID {
	var params []querytree.ColumnID
	add := func(c *column) {
		if c.source.kin == nil && c.source.set.SubsetOf(x.outer.set) && !slices.Contains(params, c.ID) {
			params = append(params, c.ID)
		}
	}
	inner.Walk(func(node *plan.Node) { node.Expressions(func(e querytree.Expr) { x.eachColumn(e, add) }) })
	for i := range x.inner.set.All() {
		for _, c := range x.sources[i].lateralColumns {
			add(c)
		}
	}
	return params
}
