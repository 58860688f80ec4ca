package paths

import (
	"github.com/qopt/qopt/catalog"
	"github.com/qopt/qopt/datum"
	"github.com/qopt/qopt/planner/internal/cost"
	"github.com/qopt/qopt/planner/plan"
	"github.com/qopt/qopt/planner/relset"
	"github.com/qopt/qopt/querytree"
)

// distinctKeys are the equalities of a semi join that has no other condition between its sides. With one row for
// each value of their right operands, the right side can be joined like any table, and so be the outer side.
type distinctKeys struct {
	keys               []joinKey
	sortable, hashable bool
}

func (d *distinctKeys) exprs() []querytree.Expr {
	exprs := make([]querytree.Expr, len(d.keys))
	for i, key := range d.keys {
		exprs[i] = key.innerSide().expr
	}
	return exprs
}

func (l *Level) findDistinctKeys(right relset.Set, conditions []querytree.Expr) *distinctKeys {
	d := &distinctKeys{sortable: true, hashable: l.settings.EnableHashAgg}
	for _, e := range conditions {
		c := l.newClause(e)
		if isVolatile(e) {
			return nil
		}
		if !c.reads.Overlaps(right) || c.reads.SubsetOf(right) {
			continue
		}
		l.acceptNullSafeKey(c)
		side, ok := c.sideIn(l.all.Minus(right), right)
		d.sortable, d.hashable = d.sortable && c.families != nil, d.hashable && c.hashable
		if !ok || !d.sortable && !d.hashable {
			return nil
		}
		d.keys = append(d.keys, joinKey{c, side})
	}
	if d.keys == nil {
		return nil
	}
	return d
}

// distinctPath returns the relation's cheapest path with its duplicates removed, by hashing or sorting.
func (l *Level) distinctPath(r *Rel, d *distinctKeys) *Path {
	if r.distinct != nil {
		return r.distinct
	}
	input := r.cheapest
	p := &Path{Cost: input.Cost, Rows: r.Rows, Width: r.Width, step: distinctStep, rel: r, param: input.param, outer: input}
	r.distinct = p
	if d.sortable && r.uniqueUnder(d.keys) {
		p.Order, p.Builder = input.Order, BuildFunc(func(*Path) *plan.Node { return input.Plan() })
		return p
	}
	removal := &duplicateRemoval{distinctKeys: d}
	if l.statement.Why {
		removal.why = &plan.Why{Rows: l.newDerivation()}
		l.estimator.Why = removal.why.Rows
	}
	p.Rows, _ = l.estimator.Groups(d.exprs(), r.Rows)
	l.estimator.Why.Result(p.Rows)
	l.estimator.Why = nil

	p.Builder, p.Cost = removal, l.settings.Sorted(input.Cost, r.Rows, r.Width, 0)
	p.Total += l.settings.CPUOperatorCost * r.Rows * float64(len(d.keys))
	const entryOverhead = 64
	if fits := float64(r.Width+entryOverhead)*p.Rows <= l.settings.HashMemory(); d.hashable && (fits || !d.sortable) {
		hashed := l.settings.Aggregate(input.Cost, cost.Grouping{
			Aggregates: cost.Aggregates{States: l.goal.AggregateStates}, Hashed: true,
			Keys: len(d.keys), Rows: r.Rows, Groups: p.Rows, Width: r.Width,
		})
		if removal.hashed = !d.sortable || hashed.Total < p.Total; removal.hashed {
			p.Cost = hashed.Cost
		}
	}
	return p
}

// duplicateRemoval builds the plan of a distinct path.
type duplicateRemoval struct {
	*distinctKeys
	hashed bool
	why    *plan.Why
}

// Build implements Builder.
func (d *duplicateRemoval) Build(p *Path) *plan.Node {
	l, input := p.rel.level, p.outer.Plan()
	keys := make([]plan.SortKey, len(d.keys))
	for i, key := range d.keys {
		keys[i].Ordering = l.innerOrdering(key)
		input, keys[i].Column = l.withOutput(input, querytree.StripRelabel(key.innerSide().expr))
	}
	var op plan.Operator = &plan.Aggregate{Strategy: plan.Hashed, Keys: keys}
	if !d.hashed {
		op, input = &plan.Unique{Keys: keys}, l.sorted(input, keys, 0)
	}
	node := l.costed(input, op, p.Cost, "duplicates removed")
	node.Rows = p.Rows
	if d.why != nil {
		node.Why.Rows = d.why.Rows
	}
	return node
}

// innerOrdering returns the operators that compare two values of a key's inner side as the key's own operator would.
func (l *Level) innerOrdering(key joinKey) querytree.Ordering {
	operand := [2]*datum.Type{key.op.Left, key.op.Right}[1-key.outer]
	if key.families != nil {
		return l.ordering(key.families[0], operand, false, false)
	}
	if role, ok := l.catalog.Membership(key.op, catalog.Hash); ok {
		return querytree.Ordering{Equal: l.catalog.Operator(role.Family.Operator(catalog.Equal, operand, operand))}
	}
	return querytree.Ordering{Equal: key.op}
}
