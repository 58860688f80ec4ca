package rewrite

import (
	"slices"

	qt "github.com/qopt/qopt/querytree"
)

// leafKey names the thing that a leaf of an expression belongs to, such as its column or its relation.
type leafKey func(qt.Expr) (key int, ok bool)

// nullSources returns the keys for which e is NULL when all leaves with that key are.
// With orFalse it is enough that e is then not true, as for a condition.
func nullSources(e qt.Expr, orFalse bool, key leafKey) []int {
	switch e := e.(type) {
	case *qt.ColumnRef, *qt.Param:
		if k, ok := key(e); ok {
			return []int{k}
		}
	case *qt.And:
		if orFalse {
			return sourcesOfAny(true, key, e.Args...)
		}
		return sourcesOfAll(false, key, e.Args)
	case *qt.Or:
		return sourcesOfAll(orFalse, key, e.Args)
	case *qt.NullTest:
		if orFalse && e.Not && !e.Fields {
			return nullSources(e.Arg, false, key)
		}
	case *qt.BoolTest:
		if orFalse && e.Not == (e.Is == qt.Unknown) {
			return nullSources(e.Arg, false, key)
		}
	case *qt.ArrayTest:
		// Over an empty array, ANY is false and ALL is true whatever the scalar is.
		if e.Op.Function.Strict && (orFalse && !e.All || hasElements(e.Array)) {
			return sourcesOfAny(false, key, e.Scalar, e.Array)
		}
	default:
		return sourcesOfAny(false, key, qt.StrictOperands(e)...)
	}
	return nil
}

func sourcesOfAny(orFalse bool, key leafKey, args ...qt.Expr) []int {
	var keys []int
	for _, arg := range args {
		keys = append(keys, nullSources(arg, orFalse, key)...)
	}
	return keys
}

func sourcesOfAll(orFalse bool, key leafKey, args []qt.Expr) []int {
	keys := nullSources(args[0], orFalse, key)
	for i := 1; i < len(args) && len(keys) > 0; i++ {
		others := nullSources(args[i], orFalse, key)
		keys = slices.DeleteFunc(keys, func(k int) bool { return !slices.Contains(others, k) })
	}
	return keys
}

func hasElements(array qt.Expr) bool {
	switch array := array.(type) {
	case *qt.Const:
		return !array.Value.IsNull() && len(array.Value.Array().Elements) > 0
	case *qt.ArrayExpr:
		return !array.Nested && len(array.Elements) > 0
	}
	return false
}

// byColumn makes a leafKey of a function of column ids.
func byColumn(key func(qt.ColumnID) (int, bool)) leafKey {
	return func(e qt.Expr) (int, bool) {
		if ref, ok := e.(*qt.ColumnRef); ok {
			return key(ref.ID)
		}
		return 0, false
	}
}

// isNullWithout reports whether e is NULL when all the columns are.
func isNullWithout(e qt.Expr, columns columnSet) bool {
	return len(nullSources(e, false, byColumn(func(id qt.ColumnID) (int, bool) { return 0, columns[id] }))) > 0
}
