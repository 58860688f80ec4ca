package datum

import (
	"math"
	"unsafe"
)

// Kind is how a type's values are held in memory. Many types share one kind.
type Kind uint8

// The kinds. KindNull is the kind of the NULL value alone; no type has it.
const (
	KindNull Kind = iota
	// KindInt is an int64: boolean (0 or 1), the integers, enums (the label's place in sort order),
	// date (days since 2000-01-01), time, and the timestamps (microseconds since 2000-01-01 UTC).
	KindInt
	// KindFloat is a float64. A real holds a value that is exact in 32 bits.
	KindFloat
	// KindText is a string. A char(n) keeps its padding.
	KindText
	// KindNumeric is a Decimal.
	KindNumeric
	// KindObject is an immutable Go value: an Interval, an *Array, a *Record, or a user type's own.
	KindObject
)

// Value is one SQL value, without its type. The zero Value is NULL.
// Only objects and very large numerics allocate.
type Value struct {
	_     [0]func() // == would compare string addresses
	kind  Kind
	scale int32
	bits  int64
	ref   any
}

// Null is the NULL of every type.
func Null() Value { return Value{} }

// IntValue returns a value of KindInt.
func IntValue(n int64) Value { return Value{kind: KindInt, bits: n} }

// BoolValue returns a boolean.
func BoolValue(b bool) Value {
	if b {
		return IntValue(1)
	}
	return IntValue(0)
}

// FloatValue returns a value of KindFloat.
func FloatValue(f float64) Value { return Value{kind: KindFloat, bits: int64(math.Float64bits(f))} }

// TextValue returns a value of KindText.
func TextValue(s string) Value {
	// A pointer fits in an interface without allocating; a string does not.
	return Value{kind: KindText, bits: int64(len(s)), ref: unsafe.StringData(s)}
}

// NumericValue returns a value of KindNumeric.
func NumericValue(d Decimal) Value {
	v := Value{kind: KindNumeric, scale: d.scale, bits: d.coefficient}
	if d.big != nil {
		v.ref = d.big
	}
	return v
}

// ObjectValue returns a value of KindObject. The object must never change afterwards.
func ObjectValue(object any) Value { return Value{kind: KindObject, ref: object} }

// Kind returns the value's representation.
func (v Value) Kind() Kind { return v.kind }

// IsNull reports whether the value is NULL.
func (v Value) IsNull() bool { return v.kind == KindNull }

// Int returns a value of KindInt.
func (v Value) Int() int64 { return v.bits }

// Bool reports whether a boolean is true. It is false for NULL.
func (v Value) Bool() bool { return v.bits != 0 }

// Float returns a value of KindFloat.
func (v Value) Float() float64 { return math.Float64frombits(uint64(v.bits)) }

// Text returns a value of KindText.
func (v Value) Text() string {
	if data, ok := v.ref.(*byte); ok && v.kind == KindText {
		return unsafe.String(data, v.bits)
	}
	return ""
}

// Numeric returns a value of KindNumeric.
func (v Value) Numeric() Decimal {
	big, _ := v.ref.(*bigDecimal)
	return Decimal{coefficient: v.bits, scale: v.scale, big: big}
}

// Object returns a value of KindObject.
func (v Value) Object() any { return v.ref }

// Array returns the value of an array type.
func (v Value) Array() *Array { array, _ := v.ref.(*Array); return array }

// Record returns the value of a composite type.
func (v Value) Record() *Record { record, _ := v.ref.(*Record); return record }

// Interval returns the value of an interval.
func (v Value) Interval() Interval { interval, _ := v.ref.(Interval); return interval }

// Array is an array of any number of dimensions, its elements in row-major order.
type Array struct {
	Elements []Value
	// Dimensions is empty for an array with no elements.
	Dimensions []Dimension
}

// Dimension is the extent of an array along one subscript.
type Dimension struct{ Lower, Length int }

// ArrayValue returns a one-dimensional array whose subscripts start at 1.
func ArrayValue(elements []Value) Value {
	array := &Array{Elements: elements}
	if len(elements) > 0 {
		array.Dimensions = []Dimension{{Lower: 1, Length: len(elements)}}
	}
	return ObjectValue(array)
}

// Record is a composite value. It carries its type, since "record" does not say what the fields are.
type Record struct {
	Type   *Type
	Fields []Value
}

// Interval keeps months, days and time apart, since their lengths depend on the date they are added to.
type Interval struct {
	Months, Days int32
	Microseconds int64
}
