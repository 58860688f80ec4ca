package mutate

import (
	"github.com/qopt/qopt/catalog"
	"github.com/qopt/qopt/datum"
)

// MayHoldHash reports whether a row with this key could have been routed to a hash partition.
func MayHoldHash(keys []catalog.Key, bound *catalog.PartitionBound, key []datum.Value) bool {
	hash, err := partitionHash(keys, key)
	return err != nil || hash%uint64(bound.Modulus) == uint64(bound.Remainder)
}
