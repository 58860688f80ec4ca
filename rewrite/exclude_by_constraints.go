package rewrite

import (
	"github.com/qopt/qopt/catalog"
	qt "github.com/qopt/qopt/querytree"
)

// excludeByConstraints leaves out the child tables, and empties the arms of a UNION ALL, whose CHECK and
// NOT NULL constraints contradict the conditions. This is PostgreSQL's constraint_exclusion = partition.
//
// A CHECK also passes a row of which it is NULL, so CHECK (a > 0) does not exclude a table from:
//
//	SELECT FROM parent WHERE a IS NULL
func excludeByConstraints(s *simplifier, q *qt.Query) *qt.Query {
	return mapOwnEntries(s.pruneChildren(q, s.violatesConstraints), func(entry *qt.RangeEntry) *qt.RangeEntry {
		if operation, ok := entry.Source.(*qt.SetOpSource); ok && isUnionAll(operation) {
			return mapEntryQueries(entry, s.excludeArm)
		}
		return entry
	})
}

func (s *simplifier) excludeArm(q *qt.Query) *qt.Query {
	entry := soleEntry(q)
	if entry == nil || q.Where == nil || is[*qt.Const](q.Where) {
		return q
	}
	table, ok := entry.Source.(*qt.TableSource)
	if !ok || !s.violatesConstraints(table.Relation, entry.Columns, qt.Conjuncts(q.Where)) {
		return q
	}
	next := *q
	next.Where = qt.NewBool(false)
	return &next
}

func (s *simplifier) violatesConstraints(table *catalog.Relation, columns []qt.Column, conditions []qt.Expr) bool {
	var constraints []qt.Expr
	leaf := len(table.Children) == 0
	for _, check := range table.Checks {
		if stored, ok := check.Condition.(*qt.StoredExpr); ok && !check.NotValid && (leaf || !check.NoInherit) {
			constraints = append(constraints, stored.Bind(columns))
		}
	}
	// A child table may have dropped a NOT NULL that it inherited.
	for position, column := range table.Columns {
		if leaf && column.NotNull && !column.Dropped {
			constraints = append(constraints, &qt.NullTest{Arg: columns[position].Ref(), Not: true})
		}
	}
	return s.contradict(conditions, constraints)
}
