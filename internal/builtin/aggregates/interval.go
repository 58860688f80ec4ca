package aggregates

import (
	"github.com/qopt/qopt/catalog"
	"github.com/qopt/qopt/datum"
	"github.com/qopt/qopt/internal/builtin/dates"
	"github.com/qopt/qopt/internal/builtin/define"
)

// registerIntervals enters sum and avg. The state of avg is an array of the sum and of the count as microseconds.
func registerIntervals(r *define.Registry) {
	changing := func(apply func(a, b datum.Interval) (datum.Interval, error), step int64) define.Impl {
		return define.Try2(func(state datum.Value, x datum.Interval) (datum.Value, error) {
			parts, err := stateElements(state, 2)
			if err != nil {
				return state, err
			}
			sum, err := apply(parts[0].Interval(), x)
			count := datum.Interval{Microseconds: parts[1].Interval().Microseconds + step}
			return datum.ArrayValue([]datum.Value{datum.ObjectValue(sum), datum.ObjectValue(count)}), err
		})
	}
	r.Func("interval_accum(_interval, interval) _interval", changing(dates.AddIntervals, 1))
	r.Func("interval_accum_inv(_interval, interval) _interval", changing(dates.SubtractIntervals, -1))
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
	invertible(enter(r, "avg(interval) interval", spec{transition: "interval_accum", final: "interval_avg", initial: "{0 second,0 second}"}), "interval_accum_inv")
}
