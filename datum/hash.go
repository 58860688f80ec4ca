package datum

import (
	"encoding/binary"
	"math"
	"math/bits"
	"unsafe"
)

// Odd constants with well-spread bits. Hashes are the same in every run, so that results are too.
const (
	hashSeed       = 0x9E3779B97F4A7C15
	hashMultiplier = 0xD6E8FEB86659FD93
)

// Hash returns a hash that is the same for values that Compare finds equal,
// also between the integer types and between the float types.
func (t *Type) Hash(v Value) uint64 {
	switch {
	case v.IsNull():
		return hashSeed
	case t.Hasher != nil:
		return t.Hasher(v)
	}
	switch v.kind {
	case KindInt:
		return HashInt(v.bits)
	case KindFloat:
		return HashFloat(v.Float())
	case KindText:
		return HashText(v.Text())
	case KindNumeric:
		return v.Numeric().Hash()
	}
	var hash uint64
	switch object := v.ref.(type) {
	case *Array:
		for _, element := range object.Elements {
			hash = CombineHashes(hash, t.Underlying().Element.Hash(element))
		}
	case *Record:
		for i, field := range object.Fields {
			hash = CombineHashes(hash, object.Type.Fields[i].Type.Hash(field))
		}
	default:
		// Under an order of the user's, equal values may print differently.
		if t.Order == nil {
			hash = HashText(t.Text(v, nil))
		}
	}
	return hash
}

func mix(x uint64) uint64 {
	high, low := bits.Mul64(x^hashSeed, hashMultiplier)
	return high ^ low
}

// HashInt hashes a value of KindInt.
func HashInt(n int64) uint64 { return mix(uint64(n)) }

// HashFloat hashes a float, so that the two zeros agree and so do all NaNs.
func HashFloat(f float64) uint64 {
	if f == 0 || math.IsNaN(f) {
		return mix(0)
	}
	return mix(math.Float64bits(f))
}

// HashText hashes a string.
func HashText(s string) uint64 {
	data := unsafe.Slice(unsafe.StringData(s), len(s))
	hash := mix(uint64(len(data)))
	for ; len(data) >= 8; data = data[8:] {
		hash = mix(hash ^ binary.LittleEndian.Uint64(data))
	}
	var tail uint64
	for _, c := range data {
		tail = tail<<8 | uint64(c)
	}
	return mix(hash ^ tail)
}

// CombineHashes returns the hash of a sequence from that of its start and that of its next item.
func CombineHashes(start, next uint64) uint64 { return mix(start) ^ next }

func hashUnpadded(v Value) uint64 { return HashText(unpadded(v)) }
