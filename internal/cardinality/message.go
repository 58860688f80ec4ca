package cardinality

import (
	"encoding/binary"
	"math"
	"math/big"
	"math/bits"

	"github.com/qopt/qopt/internal/vectors"
)

// tooMany stands for any count that 64 bits cannot hold. Times zero it is zero, so a result below it is exact.
const tooMany = math.MaxUint64

// message has, for each code of a node's key towards its parent, the rows that the node's subtree joins to.
type message struct {
	id     int
	counts []uint64
}

// total returns the rows of a whole tree.
func (x *Exact) total(root *node) *big.Int {
	// The root's key has the one code 1.
	if rows := x.send(root).counts[1]; rows != tooMany {
		return new(big.Int).SetUint64(rows)
	}
	return &sendBig(root)[1]
}

// send computes a node's message, unless an earlier sub-join had the same subtree.
func (x *Exact) send(n *node) *message {
	description := binary.AppendUvarint(nil, uint64(n.up.id))
	received := make([]*message, len(n.children))
	for i, e := range n.children {
		received[i] = x.send(e.child)
		description = binary.AppendUvarint(binary.AppendUvarint(description, uint64(e.down.id)), uint64(received[i].id))
	}
	if known := x.messages[string(description)]; known != nil {
		return known
	}
	x.weights = vectors.Sized(x.weights, n.leaf.rows)
	for row := range x.weights {
		x.weights[row] = 1
	}
	for i, e := range n.children {
		multiply(x.weights, e.down.codes, received[i].counts)
	}
	m := &message{counts: make([]uint64, n.up.limit)}
	for row, code := range n.up.codes {
		sum, carry := bits.Add64(m.counts[code], x.weights[row], 0)
		m.counts[code] = sum | -carry
	}
	// NULL matches nothing.
	m.counts[0] = 0
	x.remember(string(description), m)
	return m
}

// remember keeps a message for later sub-joins, and starts afresh when they take too much memory.
func (x *Exact) remember(description string, m *message) {
	const mostCounts = 32 << 20
	if x.remembered += len(m.counts); x.remembered > mostCounts {
		clear(x.messages)
		x.remembered = len(m.counts)
	}
	x.sent++
	m.id, x.messages[description] = x.sent, m
}

// multiply scales each row's weight by the count for its code. A code beyond the counts was given out
// after they were made, so it is not among the values that they cover.
func multiply(weights []uint64, codes []int32, counts []uint64) {
	for row, code := range codes[:len(weights)] {
		var count uint64
		if uint(code) < uint(len(counts)) {
			count = counts[code]
		}
		high, low := bits.Mul64(weights[row], count)
		if high != 0 {
			low = tooMany
		}
		weights[row] = low
	}
}

// sendBig is send without a limit on the counts.
func sendBig(n *node) []big.Int {
	received := make([][]big.Int, len(n.children))
	for i, e := range n.children {
		received[i] = sendBig(e.child)
	}
	counts, weight := make([]big.Int, n.up.limit), new(big.Int)
	for row, up := range n.up.codes {
		weight.SetInt64(1)
		for i, e := range n.children {
			if code := int(e.down.codes[row]); code < len(received[i]) {
				weight.Mul(weight, &received[i][code])
			} else {
				weight.SetInt64(0)
			}
		}
		if up != 0 {
			counts[up].Add(&counts[up], weight)
		}
	}
	return counts
}
