package mutate

import (
	"encoding/binary"
	"encoding/hex"
	"math/bits"
	"strings"

	"github.com/qopt/qopt/catalog"
	"github.com/qopt/qopt/datum"
	"github.com/qopt/qopt/sqlerr"
)

// A dump copies each hash partition's rows by themselves, so rows must hash exactly as they do in
// PostgreSQL: by a variant of Bob Jenkins's lookup3 with these constants.
const (
	hashSeed       = 0x7a5b22367996dcfd
	hashStart      = 0x9e3779b9 + 3923095
	hashKeyMixture = 0x49a0f4dd15e5a8e3
)

func partitionHash(keys []catalog.Key, values []datum.Value) (uint64, error) {
	var hash uint64
	for i, value := range values {
		if value.IsNull() {
			continue
		}
		data, ok := hashedBytes(keys[i].Type.Underlying(), value)
		if !ok || keys[i].Class.Schema != catalog.SystemSchema {
			return 0, sqlerr.Unsupported("hash partitioning by type %s and operator class %s", keys[i].Type, keys[i].Class.Name)
		}
		hash ^= lookup3(data) + hashKeyMixture + hash<<54 + hash>>7
	}
	return hash, nil
}

func hashedBytes(t *datum.Type, value datum.Value) ([]byte, bool) {
	switch t {
	case datum.Bool, datum.Int2, datum.Int4, datum.Int8, datum.Date, datum.Time, datum.Timestamp, datum.TimestampTZ:
		// The halves are folded so that a number hashes alike in every integer type.
		n := value.Int()
		return binary.LittleEndian.AppendUint32(nil, uint32(n^n>>32^n>>63)), true
	case datum.Text, datum.Varchar, datum.Name, datum.Bytea:
		return []byte(value.Text()), true
	case datum.Char:
		return []byte(strings.TrimRight(value.Text(), " ")), true
	case datum.UUID:
		data, err := hex.DecodeString(strings.ReplaceAll(t.Text(value, nil), "-", ""))
		return data, err == nil
	}
	return nil, false
}

// hashState is lookup3's three words.
type hashState [3]uint32

func (h *hashState) absorb(block [12]byte) {
	for i := range h {
		h[i] += binary.LittleEndian.Uint32(block[4*i:])
	}
}

func (h *hashState) mix() {
	for step, rotation := range [...]int{4, 6, 8, 16, 19, 4} {
		word, next, previous := &h[step%3], &h[(step+1)%3], &h[(step+2)%3]
		*word = (*word - *previous) ^ bits.RotateLeft32(*previous, rotation)
		*previous += *next
	}
}

func (h *hashState) finish() uint64 {
	for step, rotation := range [...]int{14, 11, 25, 16, 4, 14, 24} {
		word, previous := &h[(step+2)%3], h[(step+1)%3]
		*word = (*word ^ previous) - bits.RotateLeft32(previous, rotation)
	}
	return uint64(h[1])<<32 | uint64(h[2])
}

func lookup3(data []byte) uint64 {
	start := hashStart + uint32(len(data))
	h := hashState{start + hashSeed>>32, start + hashSeed&(1<<32-1), start}
	h.mix()
	for ; len(data) >= 12; data = data[12:] {
		h.absorb([12]byte(data))
		h.mix()
	}
	// The last block leaves the third word's low byte empty.
	var last [12]byte
	copy(last[9:], data[copy(last[:8], data):])
	h.absorb(last)
	return h.finish()
}
