package define

import (
	"slices"

	"github.com/qopt/qopt/datum"
)

// Scalar lists the Go types in which an implementation takes and returns values.
// Only a datum.Value can be NULL.
type Scalar interface {
	int64 | float64 | string | bool | datum.Decimal | datum.Interval | datum.Value
}

// Unbox returns a value in its Go type.
func Unbox[T Scalar](v datum.Value) (x T) {
	switch p := any(&x).(type) {
	case *int64:
		*p = v.Int()
	case *float64:
		*p = v.Float()
	case *string:
		*p = v.Text()
	case *bool:
		*p = v.Bool()
	case *datum.Decimal:
		*p = v.Numeric()
	case *datum.Interval:
		*p = v.Interval()
	case *datum.Value:
		*p = v
	}
	return x
}

// Box is the inverse of Unbox.
func Box[T Scalar](x T) (v datum.Value) {
	switch p := any(&x).(type) {
	case *int64:
		v = datum.IntValue(*p)
	case *float64:
		v = datum.FloatValue(*p)
	case *string:
		v = datum.TextValue(*p)
	case *bool:
		v = datum.BoolValue(*p)
	case *datum.Decimal:
		v = datum.NumericValue(*p)
	case *datum.Interval:
		v = datum.ObjectValue(*p)
	case *datum.Value:
		v = *p
	}
	return v
}

// Lane presents a vector as a Go slice: the vector's own where it has one of that type, and else a copy.
type Lane[T Scalar] struct{ scratch []T }

func (l *Lane[T]) open(v *datum.Vector) (values []T, own bool) {
	switch p := any(&values).(type) {
	case *[]int64:
		*p = v.Ints
	case *[]float64:
		*p = v.Floats
	case *[]string:
		*p = v.Texts
	default:
		l.scratch = slices.Grow(l.scratch[:0], v.Len())[:v.Len()]
		return l.scratch, false
	}
	return values, true
}

// Read returns a slice that holds the selected rows at their positions.
func (l *Lane[T]) Read(v *datum.Vector, rows datum.Selection) []T {
	values, own := l.open(v)
	if decimals, ok := any(&l.scratch).(*[]datum.Decimal); ok && !v.Mixed {
		for _, i := range rows {
			(*decimals)[i] = datum.ScaledDecimal(v.Ints[i], v.Scale)
		}
	} else if !own {
		for _, i := range rows {
			values[i] = Unbox[T](v.Value(int(i)))
		}
	}
	return values
}

// flush moves results to the vector, if they were written to a copy.
func (l *Lane[T]) flush(out *datum.Vector, rows datum.Selection) {
	switch results := any(&l.scratch).(type) {
	case *[]bool:
		for _, i := range rows {
			out.Ints[i] = datum.BoolValue((*results)[i]).Int()
		}
	case *[]datum.Decimal:
		for _, i := range rows {
			out.Set(int(i), datum.NumericValue((*results)[i]))
		}
	case *[]datum.Interval, *[]datum.Value:
		for _, i := range rows {
			out.Set(int(i), Box(l.scratch[i]))
		}
	}
}
