package ordering

import (
	"github.com/qopt/qopt/catalog"
	"github.com/qopt/qopt/datum"
	"github.com/qopt/qopt/internal/builtin/define"
)

// Extreme is a type that has min and max, with the prefix of its functions "smaller" and "larger".
type Extreme struct {
	Type   *datum.Type
	Prefix string
}

// Extremes lists the types that have min and max.
func Extremes() []Extreme {
	return []Extreme{
		{datum.Int2, "int2"}, {datum.Int4, "int4"}, {datum.Int8, "int8"}, {datum.OID, "oid"},
		{datum.Float4, "float4"}, {datum.Float8, "float8"}, {datum.Numeric, "numeric_"},
		{datum.Text, "text_"}, {datum.Char, "bpchar_"},
		{datum.Date, "date_"}, {datum.Time, "time_"}, {datum.Timestamp, "timestamp_"},
		{datum.TimestampTZ, "timestamptz_"}, {datum.IntervalType, "interval_"},
		{datum.AnyEnum, "enum_"}, {datum.AnyArray, "array_"},
	}
}

// Keeps reports whether the running minimum (direction -1) or maximum (1) stays, given its order against
// the next value. Of equal values that look different, char(n) keeps the first and other types the last.
func (e Extreme) Keeps(order, direction int) bool {
	return order*direction > 0 || order == 0 && e.Type == datum.Char
}

func registerExtremes(r *define.Registry) {
	for _, e := range Extremes() {
		rest := "(" + e.Type.Name + ", " + e.Type.Name + ") " + e.Type.Name
		if e.Type.Category == datum.CategoryString {
			rest += " leakproof"
		}
		r.Func(e.Prefix+"smaller"+rest, e.choosing(-1))
		r.Func(e.Prefix+"larger"+rest, e.choosing(1))
	}
}

func (e Extreme) choosing(direction int) define.Impl {
	return define.PerSite(func(call *catalog.Call) define.Impl {
		parts := NewParts(call, false)
		return define.Try2(func(a, b datum.Value) (datum.Value, error) {
			order, err := parts.Compare(call.Args[0], a, b)
			if e.Keeps(order, direction) {
				return a, err
			}
			return b, err
		})
	})
}
