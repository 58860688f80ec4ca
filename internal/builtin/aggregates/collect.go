package aggregates

import (
	"slices"
	"strings"

	"github.com/qopt/qopt/datum"
	"github.com/qopt/qopt/internal/builtin/define"
	"github.com/qopt/qopt/sqlerr"
)

// registerCollectors enters string_agg and array_agg. Their internal states are changed in place,
// but only by appending, so a result may share the state's memory.
func registerCollectors(r *define.Registry) {
	for _, s := range [][2]string{{"", "text"}, {"bytea_", "bytea"}} {
		stem, t := s[0]+"string_agg_", s[1]
		r.Func(stem+"transfn(internal, "+t+", "+t+") internal called", define.Try3(appendString))
		r.Func(stem+"finalfn(internal) "+t+" called", finishing(func(joined *strings.Builder) datum.Value { return datum.TextValue(joined.String()) }))
		enter(r, "string_agg("+t+", "+t+") "+t, spec{transition: stem + "transfn", final: stem + "finalfn"})
	}

	r.Func("array_agg_transfn(internal, anynonarray) internal called", define.Fn2(func(state, x datum.Value) datum.Value {
		list := stateIn[[]datum.Value](state)
		*list = append(*list, x)
		return datum.ObjectValue(list)
	}))
	r.Func("array_agg_finalfn(internal, anynonarray) anyarray called",
		finishing(func(list *[]datum.Value) datum.Value { return datum.ArrayValue(slices.Clip(*list)) }))
	enter(r, "array_agg(anynonarray) anyarray", spec{transition: "array_agg_transfn", final: "array_agg_finalfn"}).FinalExtra = true

	r.Func("array_agg_array_transfn(internal, anyarray) internal called", define.Try2(stackArray))
	r.Func("array_agg_array_finalfn(internal, anyarray) anyarray called", finishing(func(stack *datum.Array) datum.Value {
		return datum.ObjectValue(&datum.Array{Elements: slices.Clip(stack.Elements), Dimensions: slices.Clone(stack.Dimensions)})
	}))
	enter(r, "array_agg(anyarray) anyarray", spec{transition: "array_agg_array_transfn", final: "array_agg_array_finalfn"}).FinalExtra = true
}

// stateIn returns an internal state, or a new one for NULL.
func stateIn[S any](state datum.Value) *S {
	if s, ok := state.Object().(*S); ok {
		return s
	}
	return new(S)
}

func finishing[S any](result func(*S) datum.Value) define.Impl {
	return define.Fn1(func(state datum.Value) datum.Value {
		if s, ok := state.Object().(*S); ok {
			return result(s)
		}
		return datum.Null()
	})
}

func appendString(state, text, separator datum.Value) (datum.Value, error) {
	if text.IsNull() {
		return state, nil
	}
	joined := stateIn[strings.Builder](state)
	if !state.IsNull() {
		joined.WriteString(separator.Text())
	}
	joined.WriteString(text.Text())
	return datum.ObjectValue(joined), define.CheckLength(int64(joined.Len()))
}

func stackArray(state, x datum.Value) (datum.Value, error) {
	stack, array := stateIn[datum.Array](state), x.Array()
	switch {
	case x.IsNull():
		return state, sqlerr.New(sqlerr.NullValueNotAllowed, "cannot accumulate null arrays")
	case state.IsNull() && len(array.Dimensions) == 0:
		return state, sqlerr.New(sqlerr.ArraySubscriptError, "cannot accumulate empty arrays")
	case state.IsNull() && len(array.Dimensions) == datum.MaxDimensions:
		return state, sqlerr.New(sqlerr.ProgramLimitExceeded, "number of array dimensions exceeds the maximum allowed (%d)", datum.MaxDimensions)
	case state.IsNull():
		stack.Dimensions = append([]datum.Dimension{{Lower: 1}}, array.Dimensions...)
	case !slices.Equal(stack.Dimensions[1:], array.Dimensions):
		return state, sqlerr.New(sqlerr.ArraySubscriptError, "cannot accumulate arrays of different dimensionality")
	}
	stack.Dimensions[0].Length++
	stack.Elements = append(stack.Elements, array.Elements...)
	return datum.ObjectValue(stack), nil
}
