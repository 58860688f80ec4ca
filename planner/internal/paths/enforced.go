package paths

import (
	"slices"

	"github.com/qopt/qopt/querytree"
)

// dropEnforced removes the restrictions that a source's own query already tests. Simplification pushes a constant
// into a subquery before a class derives the same condition again, and its selectivity must count only once.
func (s *source) dropEnforced() {
	s.restrictions = slices.DeleteFunc(s.restrictions, func(c *clause) bool {
		return c.families != nil && entryEnforces(s.entry, c.expr())
	})
}

// entryEnforces reports whether every row of an entry passes a condition because its queries spell it out.
func entryEnforces(entry *querytree.RangeEntry, condition querytree.Expr) bool {
	switch from := entry.Source.(type) {
	case *querytree.SubquerySource:
		return queryEnforces(from.Query, entry.Columns, condition)
	case *querytree.SetOpSource:
		return all(from.Inputs, func(input *querytree.Query) bool { return queryEnforces(input, entry.Columns, condition) })
	}
	return false
}

func queryEnforces(q *querytree.Query, columns []querytree.Column, condition querytree.Expr) bool {
	values := make(map[querytree.ColumnID]querytree.Expr, len(columns))
	for i, c := range columns {
		values[c.ID] = q.Targets[i].Expr
	}
	inner := querytree.Substitute(condition, values)
	tests := func(conditions querytree.Expr) bool {
		return slices.ContainsFunc(querytree.Conjuncts(conditions), func(e querytree.Expr) bool { return querytree.Equal(e, inner) })
	}
	switch {
	case isVolatile(inner) || querytree.HasSubLink(inner) || q.Modify != nil:
		return false
	case tests(q.Having):
		return true
	case q.Grouped && (q.GroupingSets != nil || len(q.GroupBy) == 0):
		// Such a query yields rows that stand for no row of its input.
		return false
	}
	return tests(q.Where) || slices.ContainsFunc(q.From, func(item querytree.FromItem) bool {
		entry, ok := item.(*querytree.RangeEntry)
		return ok && entryEnforces(entry, inner)
	})
}
