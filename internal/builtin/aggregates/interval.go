package aggregates

import (
	"cmp"

	"github.com/qopt/qopt/catalog"
	"github.com/qopt/qopt/datum"
	"github.com/qopt/qopt/internal/builtin/dates"
	"github.com/qopt/qopt/internal/builtin/define"
)

// registerIntervals enters sum and avg. The state of avg is an array of the sum and of the count as microseconds.
func registerIntervals(r *define.Registry) {
	oneRow := datum.ObjectValue(datum.Interval{Microseconds: 1})
	changing := func(apply intervalOperation) define.Impl {
		return define.Try2(func(state, x datum.Value) (datum.Value, error) {
			return apply.toStates(state, datum.ArrayValue([]datum.Value{x, oneRow}))
		})
	}
	r.Func("interval_accum(_interval, interval) _interval", changing(dates.AddIntervals))
	r.Func("interval_accum_inv(_interval, interval) _interval", changing(dates.SubtractIntervals))
	r.Func("interval_combine(_interval, _interval) _interval", define.Try2(intervalOperation(dates.AddIntervals).toStates))
	r.Func("interval_avg(_interval) interval", define.Try1(func(state datum.Value) (datum.Value, error) {
		parts, err := stateElements(state, 2)
		count := parts[1].Interval().Microseconds
		if count == 0 {
			return datum.Null(), err
		}
		average, err := dates.DivideInterval(parts[0].Interval(), float64(count))
		return datum.ObjectValue(average), err
	}))
	invertible := func(a *catalog.Aggregate, inverse string) {
		a.Moving = new(a.AggregateMode)
		a.Moving.Inverse = r.Named(inverse)
	}
	invertible(enter(r, "sum(interval) interval", spec{transition: "interval_pl", combine: "interval_pl"}), "interval_mi")
	invertible(enter(r, "avg(interval) interval", spec{"interval_accum", "interval_avg", "interval_combine", "{0 second,0 second}", 0, nil}), "interval_accum_inv")
}

type intervalOperation func(a, b datum.Interval) (datum.Interval, error)

func (apply intervalOperation) toStates(a, b datum.Value) (datum.Value, error) {
	left, leftErr := stateElements(a, 2)
	right, rightErr := stateElements(b, 2)
	sum, sumErr := apply(left[0].Interval(), right[0].Interval())
	count, countErr := apply(left[1].Interval(), right[1].Interval())
	return datum.ArrayValue([]datum.Value{datum.ObjectValue(sum), datum.ObjectValue(count)}), cmp.Or(leftErr, rightErr, sumErr, countErr)
}
