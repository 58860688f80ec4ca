package relset

import (
	"encoding/binary"
	"fmt"
	"iter"
	"math/bits"
	"slices"
	"strings"
	"unsafe"
)

const (
	wordBits  = 64
	wordBytes = 8
)

// Set is an immutable set of non-negative integers. The zero value is empty. Sets can be compared with ==
// and used as map keys. No operation allocates while all members are below 64.
type Set struct {
	low uint64
	// high holds the further words, little-endian, and never ends in a zero word.
	high string
}

// Of returns the set of the given members.
func Of(members ...int) Set {
	var s Set
	for _, member := range members {
		s = s.With(member)
	}
	return s
}

// Below returns the set of 0 to n-1.
func Below(n int) Set {
	fill := func(count int) uint64 { return ^uint64(0) >> (wordBits - min(count, wordBits)) }
	high := make([]byte, 0, n/wordBits*wordBytes)
	for rest := n - wordBits; rest > 0; rest -= wordBits {
		high = binary.LittleEndian.AppendUint64(high, fill(rest))
	}
	return Set{fill(n), seal(high)}
}

// With returns s and one more member.
func (s Set) With(member int) Set {
	if member < wordBits {
		return Set{s.low | 1<<member, s.high}
	}
	high := make([]byte, max(len(s.high), member/wordBits*wordBytes))
	copy(high, s.high)
	high[(member-wordBits)/8] |= 1 << (member % 8)
	return Set{s.low, seal(high)}
}

// Without returns s less one member.
func (s Set) Without(member int) Set { return s.Minus(Of(member)) }

// Has reports whether the integer is a member.
func (s Set) Has(member int) bool {
	if member < wordBits {
		return s.low>>uint(member)&1 != 0
	}
	i := member/8 - wordBytes
	return i < len(s.high) && s.high[i]>>(member%8)&1 != 0
}

// IsEmpty reports whether the set has no members.
func (s Set) IsEmpty() bool { return s.low|uint64(len(s.high)) == 0 }

// Len returns the number of members.
func (s Set) Len() int {
	n := bits.OnesCount64(s.low)
	for i := 0; i < len(s.high); i += wordBytes {
		n += bits.OnesCount64(word(s.high, i))
	}
	return n
}

// Overlaps reports whether the sets share a member.
func (s Set) Overlaps(t Set) bool {
	return s.low&t.low != 0 || s.high != "" && overlap(s.high, t.high)
}

// SubsetOf reports whether every member of s is in t.
func (s Set) SubsetOf(t Set) bool {
	return s.low&^t.low == 0 && (s.high == "" || subset(s.high, t.high))
}

// Union returns the members of either set.
func (s Set) Union(t Set) Set {
	if t.high != "" {
		s.high = unite(s.high, t.high)
	}
	s.low |= t.low
	return s
}

// Intersect returns the members of both sets.
func (s Set) Intersect(t Set) Set {
	if s.high != "" {
		s.high = intersect(s.high, t.high)
	}
	s.low &= t.low
	return s
}

// Minus returns the members of s that are not in t.
func (s Set) Minus(t Set) Set {
	if s.high != "" {
		s.high = subtract(s.high, t.high)
	}
	s.low &^= t.low
	return s
}

// Min returns the least member, or -1 if there is none.
func (s Set) Min() int { return s.Next(-1) }

// Max returns the greatest member, or -1 if there is none.
func (s Set) Max() int {
	if n := len(s.high); n > 0 {
		return n*8 + bits.Len64(word(s.high, n-wordBytes)) - 1
	}
	return bits.Len64(s.low) - 1
}

// Next returns the least member greater than after, or -1 if there is none.
func (s Set) Next(after int) int {
	from := after + 1
	if rest := s.low >> uint(from); rest != 0 {
		return from + bits.TrailingZeros64(rest)
	}
	for from = max(from, wordBits); from < wordBits+len(s.high)*8; from += wordBits - from%wordBits {
		if rest := word(s.high, (from/wordBits-1)*wordBytes) >> (from % wordBits); rest != 0 {
			return from + bits.TrailingZeros64(rest)
		}
	}
	return -1
}

// All yields the members in ascending order.
func (s Set) All() iter.Seq[int] {
	return func(yield func(int) bool) {
		for member := s.Min(); member >= 0 && yield(member); {
			member = s.Next(member)
		}
	}
}

func (s Set) String() string {
	return "{" + strings.Trim(fmt.Sprint(slices.Collect(s.All())), "[]") + "}"
}

func word(words string, offset int) uint64 {
	return binary.LittleEndian.Uint64([]byte(words[offset : offset+wordBytes]))
}

// seal trims zero words and takes the bytes over without copying them.
func seal(words []byte) string {
	n := len(words)
	for n > 0 && binary.LittleEndian.Uint64(words[n-wordBytes:]) == 0 {
		n -= wordBytes
	}
	if n == 0 {
		return ""
	}
	return unsafe.String(&words[0], n)
}

func overlap(a, b string) bool {
	for i := 0; i < min(len(a), len(b)); i += wordBytes {
		if word(a, i)&word(b, i) != 0 {
			return true
		}
	}
	return false
}

func subset(a, b string) bool {
	if len(a) > len(b) {
		return false
	}
	// The last word is never zero, so it is the likeliest to decide.
	for i := len(a) - wordBytes; i >= 0; i -= wordBytes {
		if word(a, i)&^word(b, i) != 0 {
			return false
		}
	}
	return true
}

func unite(a, b string) string {
	if len(a) < len(b) {
		a, b = b, a
	}
	if subset(b, a) {
		return a
	}
	return combine(a, b, func(x, y uint64) uint64 { return x | y })
}

func intersect(a, b string) string {
	switch {
	case !overlap(a, b):
		return ""
	case subset(a, b):
		return a
	}
	return combine(a[:min(len(a), len(b))], b, func(x, y uint64) uint64 { return x & y })
}

func subtract(a, b string) string {
	switch {
	case !overlap(a, b):
		return a
	case subset(a, b):
		return ""
	}
	return combine(a, b, func(x, y uint64) uint64 { return x &^ y })
}

// combine returns a with the words that b also has replaced by op's results.
func combine(a, b string, op func(x, y uint64) uint64) string {
	words := []byte(a)
	for i := 0; i < min(len(a), len(b)); i += wordBytes {
		binary.LittleEndian.PutUint64(words[i:], op(word(a, i), word(b, i)))
	}
	return seal(words)
}
