// Package arrays defines the operators and functions of arrays and enums.
package arrays

import (
	"cmp"
	"fmt"

	"github.com/qopt/qopt/catalog"
	"github.com/qopt/qopt/datum"
	"github.com/qopt/qopt/internal/builtin/define"
	"github.com/qopt/qopt/sqlerr"
)

// Register enters them.
func Register(r *define.Registry) {
	registerShapes(r)
	registerBuilding(r)
	registerSearches(r)
	registerEnums(r)
	r.Func("unnest(anyarray) setof anyelement rows=100 support=array_unnest_support",
		define.Set(func(_ *catalog.Call, args []datum.Value) ([]datum.Value, error) { return args[0].Array().Elements, nil }))
	r.Func("array_to_string(anyarray, text) text stable", define.Raw(join))
	r.Func("array_to_string(anyarray, text, text) text stable called", define.Raw(join))
}

func elementType(call *catalog.Call) *datum.Type { return call.Args[0].Underlying().Element }

// dimension returns an array's nth dimension, if it has one.
func dimension(array datum.Value, n int64) (datum.Dimension, bool) {
	if dimensions := array.Array().Dimensions; n >= 1 && n <= int64(len(dimensions)) {
		return dimensions[n-1], true
	}
	return datum.Dimension{}, false
}

func upper(d datum.Dimension) int { return d.Lower + d.Length - 1 }

func registerShapes(r *define.Registry) {
	measure := func(name string, of func(datum.Dimension) int) {
		r.Func(name+"(anyarray, int4) int4", define.Fn2(func(array datum.Value, n int64) datum.Value {
			if d, ok := dimension(array, n); ok {
				return datum.IntValue(int64(of(d)))
			}
			return datum.Null()
		}))
	}
	measure("array_length", func(d datum.Dimension) int { return d.Length })
	measure("array_lower", func(d datum.Dimension) int { return d.Lower })
	measure("array_upper", upper)
	r.Func("cardinality(anyarray) int4", define.Fn1(func(array datum.Value) int64 { return int64(len(array.Array().Elements)) }))
	shape := func(signature string, of func([]datum.Dimension) datum.Value) {
		r.Func(signature, define.Fn1(func(array datum.Value) datum.Value {
			if dimensions := array.Array().Dimensions; len(dimensions) > 0 {
				return of(dimensions)
			}
			return datum.Null()
		}))
	}
	shape("array_ndims(anyarray) int4", func(dimensions []datum.Dimension) datum.Value { return datum.IntValue(int64(len(dimensions))) })
	shape("array_dims(anyarray) text", func(dimensions []datum.Dimension) datum.Value {
		var text []byte
		for _, d := range dimensions {
			text = fmt.Appendf(text, "[%d:%d]", d.Lower, upper(d))
		}
		return datum.TextValue(string(text))
	})
	r.Func("generate_subscripts(anyarray, int4) setof int4", define.Impl{EvalSet: subscripts})
	r.Func("generate_subscripts(anyarray, int4, bool) setof int4", define.Impl{EvalSet: subscripts})
}

func subscripts(_ *catalog.Call, args []datum.Value) (catalog.ValueIterator, error) {
	d, _ := dimension(args[0], args[1].Int())
	first, last, step := int64(d.Lower), int64(upper(d)), int64(1)
	if reverse := define.Optional(args, 2, false); reverse {
		first, last, step = last, first, -1
	}
	return define.Series(first, last, int(step), cmp.Compare, func(n int64) (int64, bool, error) { return n + step, true, nil })
}

func join(call *catalog.Call, args []datum.Value) (datum.Value, error) {
	if args[0].IsNull() || args[1].IsNull() {
		return datum.Null(), nil
	}
	var parts []string
	for _, element := range args[0].Array().Elements {
		if !element.IsNull() {
			parts = append(parts, elementType(call).Text(element, define.Format(call)))
		} else if null := define.Optional(args, 2, datum.Null()); !null.IsNull() {
			parts = append(parts, null.Text())
		}
	}
	return define.Join(parts, args[1].Text())
}

func registerEnums(r *define.Registry) {
	// labels lists those of the call's type between two, where NULL stands for either end.
	labels := func(call *catalog.Call, first, last datum.Value) (values []datum.Value) {
		for place := first.Int(); place < int64(len(call.Args[0].Underlying().Labels)) && (last.IsNull() || place <= last.Int()); place++ {
			values = append(values, datum.IntValue(place))
		}
		return values
	}
	end := func(name string, pick func(count int) int) {
		r.Func(name+"(anyenum) anyenum stable called", define.Raw(func(call *catalog.Call, _ []datum.Value) (datum.Value, error) {
			all := labels(call, datum.Null(), datum.Null())
			if len(all) == 0 {
				return datum.Null(), sqlerr.New(sqlerr.ObjectNotInPrerequisiteState, "enum %s contains no values", call.Args[0])
			}
			return all[pick(len(all))], nil
		}))
	}
	end("enum_first", func(int) int { return 0 })
	end("enum_last", func(count int) int { return count - 1 })
	r.Func("enum_range(anyenum) anyarray stable called", define.Raw(func(call *catalog.Call, _ []datum.Value) (datum.Value, error) {
		return datum.ArrayValue(labels(call, datum.Null(), datum.Null())), nil
	}))
	r.Func("enum_range(anyenum, anyenum) anyarray stable called", define.Raw(func(call *catalog.Call, args []datum.Value) (datum.Value, error) {
		return datum.ArrayValue(labels(call, args[0], args[1])), nil
	}))
}
