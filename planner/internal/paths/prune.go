package paths

import (
	"slices"

	"github.com/qopt/qopt/catalog"
	"github.com/qopt/qopt/querytree"
)

// withoutRefutedPartitions leaves out the partitions that the present values of stable functions rule out:
//
//	SELECT FROM payment WHERE payment_date > now() - interval '1 day'
//
// PostgreSQL does so when a plan starts to run, and so estimates and costs them all the same.
func (l *Level) withoutRefutedPartitions(s *source, inputs appendOf) appendOf {
	if s.table == nil || s.table.Partitioning == nil || len(inputs) < 2 || l.prover.Evaluate == nil {
		return inputs
	}
	var premises []querytree.Expr
	stable := false
	for _, c := range s.restrictions {
		if volatility := querytree.VolatilityOf(c.expr()); volatility != catalog.Volatile {
			premises, stable = append(premises, l.withPresentValues(c.expr())), stable || volatility == catalog.Stable
		}
	}
	if !stable {
		return inputs
	}
	prover := l.prover
	prover.Stable = true
	return slices.DeleteFunc(slices.Clone(inputs), func(input *Path) bool {
		bounds := l.boundsWithin(s, input.rel.source.table)
		return bounds != nil && prover.Refutes(premises, l.withPresentValues(bounds))
	})
}

// boundsWithin returns what holds of a partition's rows, in the columns of a table that it is part of, or nil.
func (l *Level) boundsWithin(s *source, partition *catalog.Relation) querytree.Expr {
	var bounds []querytree.Expr
	for ; partition.ID != s.table.ID; partition = l.catalog.Relation(partition.Parents[0]) {
		constraint, ok := partition.Bound.Constraint.(*querytree.StoredExpr)
		if !ok {
			continue
		}
		columns := make([]querytree.Column, len(partition.Columns))
		for i, c := range partition.Columns {
			if !c.Dropped {
				columns[i] = s.entry.Columns[s.table.Position(c.Name)]
			}
		}
		bounds = append(bounds, constraint.Bind(columns))
	}
	return querytree.AndOf(bounds...)
}

// withPresentValues computes the parts of e that are the same for every row. One that fails is left for the scan.
func (l *Level) withPresentValues(e querytree.Expr) querytree.Expr {
	varies := querytree.Contains(e, func(e querytree.Expr) bool {
		switch e.(type) {
		case *querytree.ColumnRef, *querytree.Param, *querytree.Placeholder, *querytree.SubPlan:
			return true
		}
		return false
	})
	if varies {
		return querytree.MapChildren(e, l.withPresentValues)
	}
	if value, err := l.prover.Evaluate(e); err == nil {
		return querytree.NewConst(value, e.Type())
	}
	return e
}
