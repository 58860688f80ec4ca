package aggregates

import (
	"github.com/qopt/qopt/datum"
	"github.com/qopt/qopt/internal/builtin/define"
	"github.com/qopt/qopt/sqlerr"
)

// The sizes that PostgreSQL declares for its 128-bit and its arbitrary-precision states.
const narrowSpace, wideSpace = 48, 128

// registerExactStatistics enters the sums, means and spreads of integers and numerics, and bool_and and bool_or.
func registerExactStatistics(r *define.Registry) {
	registerMomentFunctions(r)
	registerCountAndSumFunctions(r)
	for _, t := range []string{"int2", "int4"} {
		enter(r, "sum("+t+") int8", spec{transition: t + "_sum", combine: "int8pl", accumulator: summing(integerSum, false)})
		enter(r, "avg("+t+") numeric", spec{t + "_avg_accum", "int8_avg", "int4_avg_combine", "{0,0}", 0, summing(mean, false)})
	}
	enter(r, "sum(int8) numeric", spec{"int8_avg_accum", "numeric_poly_sum", "int8_avg_combine", "", narrowSpace, summing(numericSum, false)})
	enter(r, "avg(int8) numeric", spec{"int8_avg_accum", "numeric_poly_avg", "int8_avg_combine", "", narrowSpace, summing(mean, false)})
	enter(r, "sum(numeric) numeric", spec{"numeric_avg_accum", "numeric_sum", "numeric_avg_combine", "", wideSpace, summing(numericSum, false)})
	enter(r, "avg(numeric) numeric", spec{"numeric_avg_accum", "numeric_avg", "numeric_avg_combine", "", wideSpace, summing(mean, false)})
	for _, t := range []*datum.Type{datum.Int2, datum.Int4, datum.Int8, datum.Numeric} {
		stem, space := "numeric_", wideSpace
		if t == datum.Int2 || t == datum.Int4 {
			stem, space = "numeric_poly_", narrowSpace
		}
		for _, s := range spreads {
			for _, name := range s.names {
				enter(r, name+"("+t.Name+") numeric", spec{t.Name + "_accum", stem + s.names[0], stem + "combine", "", space, summing(s.exact, true)})
			}
		}
	}

	r.Func("booland_statefunc(bool, bool) bool", define.Fn2(func(a, b bool) bool { return a && b }))
	r.Func("boolor_statefunc(bool, bool) bool", define.Fn2(func(a, b bool) bool { return a || b }))
	truth := func(name, function, operator string, result statistic) {
		a := enter(r, name+"(bool) bool", spec{transition: function, combine: function, accumulator: summing(result, false)})
		a.SortOperator = sortOperator(r, operator, datum.Bool)
	}
	truth("bool_and", "booland_statefunc", "<", allTrue)
	truth("every", "booland_statefunc", "<", allTrue)
	truth("bool_or", "boolor_statefunc", ">", anyTrue)
}

// registerMomentFunctions enters the functions whose internal state is a moments.
func registerMomentFunctions(r *define.Registry) {
	stateOf := func(v datum.Value) moments {
		m, _ := v.Object().(moments)
		return m
	}
	adding := define.Fn2(func(state, x datum.Value) datum.Value {
		m := stateOf(state)
		if !x.IsNull() {
			m.add(exactly(x), true)
		}
		return datum.ObjectValue(m)
	})
	removing := define.Fn2(func(state, x datum.Value) datum.Value {
		if m := stateOf(state); x.IsNull() || m.remove(exactly(x), true) {
			return datum.ObjectValue(m)
		}
		return datum.Null()
	})
	for _, t := range []string{"int2", "int4", "int8", "numeric"} {
		r.Func(t+"_accum(internal, "+t+") internal called", adding)
		r.Func(t+"_accum_inv(internal, "+t+") internal called", removing)
	}
	r.Func("int8_avg_accum(internal, int8) internal called", adding)
	r.Func("int8_avg_accum_inv(internal, int8) internal called", removing)
	r.Func("numeric_avg_accum(internal, numeric) internal called", adding)
	r.Funcs("int8_avg_combine numeric_avg_combine numeric_combine numeric_poly_combine", "(internal, internal) internal called",
		define.Fn2(func(a, b datum.Value) datum.Value {
			m := stateOf(a)
			m.merge(stateOf(b))
			return datum.ObjectValue(m)
		}))
	final := func(name string, result statistic) {
		r.Funcs("numeric_"+name+" numeric_poly_"+name, "(internal) numeric called",
			define.Try1(func(state datum.Value) (datum.Value, error) { return result.of(stateOf(state)) }))
	}
	final("sum", numericSum)
	final("avg", mean)
	for _, s := range spreads {
		final(s.names[0], s.exact)
	}
}

// stateElements returns the elements of a state that is an array of a fixed length.
func stateElements(state datum.Value, length int) ([]datum.Value, error) {
	array := state.Array()
	valid := len(array.Dimensions) == 1 && len(array.Elements) == length
	for _, element := range array.Elements {
		valid = valid && !element.IsNull()
	}
	if !valid {
		return make([]datum.Value, length), sqlerr.New(sqlerr.InternalError, "expected a %d-element array as the aggregate's state", length)
	}
	return array.Elements, nil
}

// registerCountAndSumFunctions enters the functions whose state is a bigint sum, or an array of a count and one.
func registerCountAndSumFunctions(r *define.Registry) {
	shift := func(state datum.Value, count, sum int64) (datum.Value, error) {
		old, err := stateElements(state, 2)
		return datum.ArrayValue([]datum.Value{datum.IntValue(old[0].Int() + count), datum.IntValue(old[1].Int() + sum)}), err
	}
	for _, t := range []string{"int2", "int4"} {
		r.Func(t+"_sum(int8, "+t+") int8 called", define.Fn2(func(sum, x datum.Value) datum.Value {
			if x.IsNull() {
				return sum
			}
			return datum.IntValue(sum.Int() + x.Int())
		}))
		r.Func(t+"_avg_accum(_int8, "+t+") _int8", define.Try2(func(state datum.Value, x int64) (datum.Value, error) { return shift(state, 1, x) }))
		r.Func(t+"_avg_accum_inv(_int8, "+t+") _int8", define.Try2(func(state datum.Value, x int64) (datum.Value, error) { return shift(state, -1, -x) }))
	}
	r.Func("int4_avg_combine(_int8, _int8) _int8", define.Try2(func(a, b datum.Value) (datum.Value, error) {
		more, err := stateElements(b, 2)
		if err != nil {
			return a, err
		}
		return shift(a, more[0].Int(), more[1].Int())
	}))
	final := func(result statistic) define.Impl {
		return define.Try1(func(state datum.Value) (datum.Value, error) {
			parts, err := stateElements(state, 2)
			if err != nil {
				return state, err
			}
			return result.of(moments{count: parts[0].Int(), sum: exactly(parts[1])})
		})
	}
	r.Func("int8_avg(_int8) numeric", final(mean))
	r.Func("int2int4_sum(_int8) int8", final(integerSum))
}
