package datum

// Vector is a column of values of one kind. Exactly one of Ints, Floats, Texts and Values holds them;
// its length is the vector's. What a NULL's place holds there is unspecified, but safe to read.
//
// A numeric vector whose values all have one scale and fit 64 bits keeps their coefficients in Ints.
// Any other is Mixed and uses Values.
type Vector struct {
	Kind   Kind
	Ints   []int64
	Floats []float64
	Texts  []string
	Values []Value
	// Nulls marks the NULLs. It is empty if there are none, and otherwise as long as the vector.
	Nulls []bool

	// Scale is the scale of the numerics in Ints. It is negative until one is written.
	Scale int32
	Mixed bool

	// Dictionary, if not nil, promises Texts[i] == Dictionary.Texts[Codes[i]] for every row that is
	// not NULL. It is only a shortcut: Texts is always valid, and whoever writes Texts clears this.
	Dictionary *Dictionary
	Codes      []uint32
}

// Dictionary lists distinct strings. It is immutable, so results may be cached by its address.
type Dictionary struct{ Texts []string }

// Selection lists the positions, in ascending order, of a batch's rows that are in play.
type Selection []int32

// Dense reports whether the selection is exactly 0, 1, …, len-1, so that a loop may skip the lookup.
func (s Selection) Dense() bool { return len(s) == 0 || int(s[len(s)-1]) == len(s)-1 }

// NewVector returns a vector of n values, none NULL and all unspecified.
func NewVector(kind Kind, n int) *Vector {
	v := new(Vector)
	v.Reset(kind, n)
	return v
}

// Reset makes the vector n values long, none NULL and all unspecified. It reuses the vector's memory,
// so it must not be called on a slice of another vector.
func (v *Vector) Reset(kind Kind, n int) {
	v.Kind, v.Mixed, v.Scale, v.Dictionary = kind, false, noScale, nil
	v.Ints, v.Floats, v.Texts, v.Values = v.Ints[:0], v.Floats[:0], v.Texts[:0], v.Values[:0]
	v.Nulls, v.Codes = v.Nulls[:0], v.Codes[:0]
	v.resize(n)
}

// noScale is the Scale of a numeric vector to which no number has been written.
const noScale = -1

func (v *Vector) boxed() bool { return v.Kind == KindObject || v.Mixed }

func (v *Vector) resize(n int) {
	switch {
	case v.boxed():
		v.Values = resized(v.Values, n)
	case v.Kind == KindFloat:
		v.Floats = resized(v.Floats, n)
	case v.Kind == KindText:
		v.Texts = resized(v.Texts, n)
	default:
		v.Ints = resized(v.Ints, n)
	}
}

func resized[T any](s []T, n int) []T {
	if n <= cap(s) {
		return s[:n]
	}
	return append(s[:cap(s)], make([]T, n-cap(s))...)
}

// Len returns the number of values.
func (v *Vector) Len() int {
	switch {
	case v.boxed():
		return len(v.Values)
	case v.Kind == KindFloat:
		return len(v.Floats)
	case v.Kind == KindText:
		return len(v.Texts)
	}
	return len(v.Ints)
}

// IsNull reports whether row i is NULL.
func (v *Vector) IsNull(i int) bool { return len(v.Nulls) > 0 && v.Nulls[i] }

// SetNull makes row i NULL.
func (v *Vector) SetNull(i int) {
	if len(v.Nulls) == 0 {
		v.Nulls = resized(v.Nulls, v.Len())
		clear(v.Nulls)
	}
	v.Nulls[i] = true
}

// Value returns row i.
func (v *Vector) Value(i int) Value {
	switch {
	case v.IsNull(i):
		return Value{}
	case v.Kind == KindInt:
		return IntValue(v.Ints[i])
	case v.Kind == KindText:
		return TextValue(v.Texts[i])
	case v.Kind == KindFloat:
		return FloatValue(v.Floats[i])
	case v.boxed():
		return v.Values[i]
	}
	return Value{kind: KindNumeric, scale: max(v.Scale, 0), bits: v.Ints[i]}
}

// Set writes row i. A numeric of another scale than those before it makes the vector Mixed.
func (v *Vector) Set(i int, value Value) {
	if value.IsNull() {
		v.SetNull(i)
		return
	}
	if len(v.Nulls) > 0 {
		v.Nulls[i] = false
	}
	switch {
	case v.Kind == KindInt:
		v.Ints[i] = value.bits
	case v.Kind == KindText:
		v.Texts[i], v.Dictionary = value.Text(), nil
	case v.Kind == KindFloat:
		v.Floats[i] = value.Float()
	case v.boxed():
		v.Values[i] = value
	case value.ref == nil && (value.scale == v.Scale || v.Scale == noScale):
		v.Ints[i], v.Scale = value.bits, value.scale
	default:
		v.Mix()
		v.Values[i] = value
	}
}

// Mix moves a numeric vector's values to Values.
func (v *Vector) Mix() {
	if v.boxed() {
		return
	}
	v.Values = resized(v.Values, len(v.Ints))
	for i, coefficient := range v.Ints {
		v.Values[i] = Value{kind: KindNumeric, scale: max(v.Scale, 0), bits: coefficient}
	}
	v.Ints, v.Mixed = v.Ints[:0], true
}

// Append adds a value at the end.
func (v *Vector) Append(value Value) {
	n := v.Len()
	v.resize(n + 1)
	if len(v.Nulls) > 0 {
		v.Nulls = append(v.Nulls, false)
	}
	v.Dictionary = nil
	v.Set(n, value)
}

// Slice returns rows from to to-1, sharing the vector's memory.
func (v *Vector) Slice(from, to int) Vector {
	part := Vector{Kind: v.Kind, Scale: v.Scale, Mixed: v.Mixed, Dictionary: v.Dictionary}
	switch {
	case v.boxed():
		part.Values = v.Values[from:to:to]
	case v.Kind == KindFloat:
		part.Floats = v.Floats[from:to:to]
	case v.Kind == KindText:
		part.Texts = v.Texts[from:to:to]
	default:
		part.Ints = v.Ints[from:to:to]
	}
	if len(v.Nulls) > 0 {
		part.Nulls = v.Nulls[from:to:to]
	}
	if v.Dictionary != nil {
		part.Codes = v.Codes[from:to:to]
	}
	return part
}
