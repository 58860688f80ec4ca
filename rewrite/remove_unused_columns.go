package rewrite

import (
	"slices"

	"github.com/qopt/qopt/internal/inspect"
	qt "github.com/qopt/qopt/querytree"
)

// removeUnusedColumns makes NULL of each column of a subquery that nothing reads, drops such a column
// of a UNION ALL, and strips an EXISTS to its FROM and WHERE.
//
// It keeps a column that decides which rows there are, or whose computation has an effect:
//
//	SELECT a FROM (SELECT DISTINCT a, b FROM t) s
//	SELECT a FROM (SELECT a, nextval('n') FROM t) s
func removeUnusedColumns(s *simplifier, q *qt.Query) *qt.Query {
	if s.features&hasSubLink != 0 {
		q = mapSubLinks(q, s.stripExists)
	}
	var uses map[qt.ColumnID]int
	unused := func(column qt.Column) bool {
		if uses == nil {
			uses = countUses(q)
		}
		return uses[column.ID] == 0
	}
	return mapOwnEntries(q, func(entry *qt.RangeEntry) *qt.RangeEntry {
		switch source := entry.Source.(type) {
		case *qt.SubquerySource:
			return mapEntryQueries(entry, func(sub *qt.Query) *qt.Query { return withNullColumns(sub, entry.Columns, unused) })
		case *qt.SetOpSource:
			if inspect.IsUnionAll(source) {
				return withoutColumns(entry, source, unused)
			}
		}
		return entry
	})
}

func (s *simplifier) stripExists(link *qt.SubLink) *qt.Query {
	q := link.Query
	if link.Kind != qt.ExistsLink || len(q.Targets) == 0 && q.Limit == nil || !s.onlyRowsMatter(q) {
		return q
	}
	return &qt.Query{With: q.With, From: q.From, Where: q.Where}
}

func isDispensable(q *qt.Query, index int) bool {
	target := q.Targets[index]
	return q.SetOp() == nil && !inspect.IsKey(q, target.ID) && !qt.ReturnsSet(target.Expr) && !isVolatile(target.Expr)
}

func withNullColumns(q *qt.Query, columns []qt.Column, unused func(qt.Column) bool) *qt.Query {
	next := q
	for i, column := range columns {
		if isNullConstant(q.Targets[i].Expr) || !unused(column) || !isDispensable(q, i) {
			continue
		}
		if next == q {
			changed := *q
			changed.Targets = slices.Clone(q.Targets)
			next = &changed
		}
		next.HadAggregates = next.HadAggregates || qt.HasAggregate(q.Targets[i].Expr)
		next.Targets[i].Expr = &qt.Const{ValueType: column.Type, Modifier: column.Modifier}
	}
	return next
}

func withoutColumns(entry *qt.RangeEntry, union *qt.SetOpSource, unused func(qt.Column) bool) *qt.RangeEntry {
	var dropped []int
	for i, column := range entry.Columns {
		if unused(column) && !slices.ContainsFunc(union.Inputs, func(input *qt.Query) bool { return !isDispensable(input, i) }) {
			dropped = append(dropped, i)
		}
	}
	if dropped == nil {
		return entry
	}
	narrower := mapEntryQueries(entry, func(input *qt.Query) *qt.Query {
		next := *input
		next.HadAggregates = input.HadAggregates || anyTarget(input, qt.HasAggregate)
		next.Targets = withoutIndexes(input.Targets, dropped)
		return &next
	})
	narrower.Columns = withoutIndexes(entry.Columns, dropped)
	return narrower
}

// withoutIndexes copies items, leaving out those at the sorted indexes.
func withoutIndexes[T any](items []T, indexes []int) []T {
	kept := make([]T, 0, len(items)-len(indexes))
	for i, item := range items {
		if _, found := slices.BinarySearch(indexes, i); !found {
			kept = append(kept, item)
		}
	}
	return kept
}
