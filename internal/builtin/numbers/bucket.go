package numbers

import (
	"math"

	"github.com/qopt/qopt/catalog"
	"github.com/qopt/qopt/datum"
	"github.com/qopt/qopt/internal/builtin/define"
	"github.com/qopt/qopt/sqlerr"
)

// widthBucket implements width_bucket for a type. Its inner places an operand that is between the bounds,
// counting from 0, and its outline is a float that is NaN or infinite where the value is.
func widthBucket(inner func(x, first, last datum.Value, count int64) (int64, error), t *datum.Type, outline func(datum.Value) float64) define.Impl {
	return define.Raw(func(_ *catalog.Call, args []datum.Value) (datum.Value, error) {
		x, first, last, count := args[0], args[1], args[2], args[3].Int()
		direction := t.Compare(last, first)
		var problem string
		var bucket int64
		var err error
		switch {
		case count <= 0:
			problem = "count must be greater than zero"
		case math.IsNaN(outline(x)) || math.IsNaN(outline(first)) || math.IsNaN(outline(last)):
			problem = "operand, lower bound, and upper bound cannot be NaN"
		case infinite(outline(first)) || infinite(outline(last)):
			problem = "lower and upper bounds must be finite"
		case direction == 0:
			problem = "lower bound cannot equal upper bound"
		case t.Compare(x, first)*direction < 0:
			return datum.IntValue(0), nil
		case t.Compare(x, last)*direction >= 0:
			bucket = count
		default:
			bucket, err = inner(x, first, last, count)
		}
		if problem != "" {
			err = sqlerr.New(sqlerr.InvalidArgumentForWidthBucketFunction, "%s", problem)
		}
		if err == nil {
			bucket, err = integers[1].fit(bucket+1, true)
		}
		return datum.IntValue(bucket), err
	})
}

func floatBucket(x, first, last datum.Value, count int64) (int64, error) {
	place := float64(count) * (x.Float() - first.Float()) / (last.Float() - first.Float())
	if infinite(place) || math.IsNaN(place) {
		return 0, ErrOverflow()
	}
	return int64(place+1) - 1, nil
}

func numericBucket(x, first, last datum.Value, count int64) (int64, error) {
	start := first.Numeric()
	place, err := x.Numeric().Sub(start).Mul(datum.IntDecimal(count)).Div(last.Numeric().Sub(start))
	bucket, _ := place.Truncate(0).Int64()
	return bucket, err
}
