package rewrite

import (
	"slices"

	qt "github.com/qopt/qopt/querytree"
)

// moveHavingToWhere tests the conditions of HAVING that have no aggregate before grouping. Without
// GROUP BY there is a group even of no rows, so they also stay in HAVING.
//
// It declines for a volatile condition, for one that runs a subquery again and again, and for grouping
// sets, which add NULLs after the filter would have run:
//
//	SELECT a FROM t GROUP BY ROLLUP (a) HAVING a IS NOT NULL
func moveHavingToWhere(_ *simplifier, q *qt.Query) *qt.Query {
	if q.Having == nil || q.GroupingSets != nil || isConstant(q.Where, false) {
		return q
	}
	keyed, where := len(q.GroupBy) > 0, qt.Conjuncts(q.Where)
	moved, kept := partition(qt.Conjuncts(q.Having), func(e qt.Expr) bool {
		if qt.HasAggregate(e) || isVolatile(e) {
			return false
		}
		if keyed {
			return !qt.HasSubLink(e) || subLinksRunOnce(e, columnsOf(q.From...))
		}
		return !qt.HasSubLink(e) && !containsEqual(where, e)
	})
	if len(moved) == 0 {
		return q
	}
	next := *q
	next.Where = qt.AndOf(slices.Concat(where, moved)...)
	if keyed {
		next.Having = qt.AndOf(kept...)
	}
	return &next
}
