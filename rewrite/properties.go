package rewrite

import (
	"slices"

	"github.com/qopt/qopt/catalog"
	qt "github.com/qopt/qopt/querytree"
)

func isVolatile(e qt.Expr) bool {
	return !is[*qt.ColumnRef](e) && qt.VolatilityOf(e) == catalog.Volatile
}

func isLimited(q *qt.Query) bool { return q.Limit != nil || q.Offset != nil }

func anyTarget(q *qt.Query, test func(qt.Expr) bool) bool {
	return slices.ContainsFunc(q.Targets, func(t qt.Target) bool { return test(t.Expr) })
}

func returnsSets(q *qt.Query) bool { return anyTarget(q, qt.ReturnsSet) }

// mayLeak reports whether evaluating e could reveal a column's value, by an error or a side effect.
func mayLeak(e qt.Expr) bool {
	return qt.Contains(e, func(e qt.Expr) bool {
		leaks := false
		switch e := e.(type) {
		case *qt.SubLink, *qt.Subscript:
			leaks = true
		case *qt.Cast:
			leaks = e.Method != qt.Relabel
		default:
			qt.EachFunction(e, func(f *catalog.Function) { leaks = leaks || !f.Leakproof })
		}
		return leaks && len(qt.FreeColumns(e)) > 0
	})
}
