package datum

import (
	"cmp"
	"math"
	"reflect"
	"slices"
	"strings"
)

// Compare orders two values of the type: negative, zero or positive. NULL sorts last, and equal to NULL.
func (t *Type) Compare(a, b Value) int {
	switch {
	case a.IsNull() || b.IsNull():
		return cmp.Compare(b.kind, a.kind)
	case t.Order != nil:
		return t.Order(a, b)
	}
	switch a.kind {
	case KindInt:
		return cmp.Compare(a.bits, b.bits)
	case KindFloat:
		return CompareFloats(a.Float(), b.Float())
	case KindText:
		return strings.Compare(a.Text(), b.Text())
	case KindNumeric:
		return a.Numeric().Cmp(b.Numeric())
	}
	switch object := a.ref.(type) {
	case *Array:
		return compareArrays(t.Underlying().Element, object, b.Array())
	case *Record:
		return compareRecords(object, b.Record())
	}
	// A user's type without an order still has a repeatable one.
	return strings.Compare(t.Text(a, nil), t.Text(b, nil))
}

// CompareFloats orders floats as SQL does: NaN equals itself and is greater than everything else.
func CompareFloats(a, b float64) int {
	// Go sorts NaN first, so the order of the negated numbers is the reverse of SQL's.
	return cmp.Compare(-b, -a)
}

func compareArrays(element *Type, a, b *Array) int {
	return cmp.Or(
		slices.CompareFunc(a.Elements, b.Elements, element.Compare),
		cmp.Compare(len(a.Dimensions), len(b.Dimensions)),
		slices.CompareFunc(a.Dimensions, b.Dimensions, func(x, y Dimension) int { return cmp.Compare(x.Length, y.Length) }),
		slices.CompareFunc(a.Dimensions, b.Dimensions, func(x, y Dimension) int { return cmp.Compare(x.Lower, y.Lower) }),
	)
}

func compareRecords(a, b *Record) int {
	for i := range min(len(a.Fields), len(b.Fields)) {
		if order := a.Type.Fields[i].Type.Compare(a.Fields[i], b.Fields[i]); order != 0 {
			return order
		}
	}
	return cmp.Compare(len(a.Fields), len(b.Fields))
}

func unpadded(v Value) string { return strings.TrimRight(v.Text(), " ") }

func compareUnpadded(a, b Value) int { return strings.Compare(unpadded(a), unpadded(b)) }

// Identical reports whether nothing can tell two values apart. 1.0 and 1.00 are equal but not identical.
func Identical(a, b Value) bool {
	if a.kind != b.kind {
		return false
	}
	switch a.kind {
	case KindFloat:
		return a.bits == b.bits || math.IsNaN(a.Float()) && math.IsNaN(b.Float())
	case KindText:
		return a.Text() == b.Text()
	case KindNumeric:
		return a.scale == b.scale && a.Numeric().Cmp(b.Numeric()) == 0
	case KindObject:
		if x, y := a.Array(), b.Array(); x != nil && y != nil {
			return slices.Equal(x.Dimensions, y.Dimensions) && slices.EqualFunc(x.Elements, y.Elements, Identical)
		}
		if x, y := a.Record(), b.Record(); x != nil && y != nil {
			return slices.EqualFunc(x.Fields, y.Fields, Identical)
		}
		return reflect.DeepEqual(a.ref, b.ref)
	}
	return a.bits == b.bits
}
