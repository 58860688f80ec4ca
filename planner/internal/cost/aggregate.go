package cost

import (
	"math"
	"math/bits"
)

// Aggregates is what a query level's aggregate calls add to the cost of grouping.
type Aggregates struct {
	// Transition is paid for each input row, and Final for each group.
	Transition, Final Eval
	// States counts the distinct transition states, and Space is their bytes outside the hash entry.
	States, Space int
}

// Grouping describes an aggregation to be costed. With no keys it has one group.
type Grouping struct {
	Aggregates
	Hashed bool
	// Mixed marks sorted grouping that fills hash tables on the way.
	Mixed bool
	Keys  int
	// Rows and Width describe the input.
	Rows, Groups float64
	Width        int
}

// GroupingCost is the cost of an aggregation with its input, and the components that it adds.
type GroupingCost struct {
	Cost
	Transitions, Comparisons, Results, Spill, Penalty float64
	// Partitions is the number of batches that a hash table spills into, or 0.
	Partitions int
}

// Aggregate is the cost of an Aggregate node without its HAVING and its output expressions.
// It includes enable_hashagg's penalty.
func (s *Settings) Aggregate(input Cost, g Grouping) GroupingCost {
	c := GroupingCost{
		Transitions: g.Transition.Startup + g.Transition.PerRow*g.Rows,
		Comparisons: s.CPUOperatorCost * float64(g.Keys) * g.Rows,
		Results:     g.Final.Startup + (g.Final.PerRow+s.CPUTupleCost)*g.Groups,
	}
	var spill Cost
	if g.Hashed || g.Mixed {
		c.Penalty = Penalty(s.EnableHashAgg)
		spill = s.hashSpill(g)
		c.Spill = spill.Total
		// The count that EXPLAIN shows is the executor's, which leaves out the states.
		if bytes := g.Groups * (Aggregates{Space: g.Space}).HashEntrySize(g.Width); bytes > s.HashMemory() {
			c.Partitions = spillPartitions(bytes, s.HashMemory())
		}
	}
	consumed := input.Total + c.Penalty + c.Transitions + c.Comparisons + g.Final.Startup
	c.Total = consumed + g.Final.PerRow*g.Groups + s.CPUTupleCost*g.Groups + spill.Total
	switch {
	case g.Hashed:
		c.Startup = consumed + spill.Startup
	case g.Keys == 0 && !g.Mixed && g.Groups <= 1:
		c.Startup = consumed + g.Final.PerRow
	default:
		c.Startup = input.Startup + c.Penalty + spill.Startup
	}
	return c
}

// HashEntrySize is the bytes that one group takes in an aggregation's hash table.
func (a Aggregates) HashEntrySize(width int) float64 {
	const bucket, allocationHeader, stateSize = 24, 16, 16
	size := bucket + allocationHeader + minimalTupleHeader + width
	for _, part := range []int{a.States * stateSize, a.Space} {
		if part > 0 {
			size += allocationHeader + part
		}
	}
	return float64(size)
}

// hashSpill is the cost of partitioning the input on disk, as often as it takes for each batch's groups to fit.
func (s *Settings) hashSpill(g Grouping) Cost {
	entry, memory := g.HashEntrySize(g.Width), s.HashMemory()
	if g.Groups*entry <= memory {
		return Cost{}
	}
	partitions := spillPartitions(g.Groups*entry, memory)
	// Each partition needs a page of buffer, and reading needs one more.
	if buffers := float64(PageSize * (partitions + 1)); memory > 4*buffers {
		memory -= buffers
	} else {
		memory = math.Floor(memory * 0.75)
	}
	groupsPerBatch := max(math.Floor(memory/entry), 1)
	batches := math.Ceil(max(g.Groups*entry/memory, g.Groups/groupsPerBatch))
	passes := math.Ceil(math.Log(batches) / math.Log(float64(partitions)))

	// Its I/O is taken to be twice as dear as a sort's.
	pages := 2 * passes * Bytes(g.Rows, g.Width) / PageSize
	writing := pages*s.RandomPageCost + passes*g.Rows*2*s.CPUTupleCost
	return Cost{writing, writing + pages*s.SeqPageCost}
}

// spillPartitions aims for batches that fit with half to spare, with buffers in a quarter of the memory.
func spillPartitions(bytes, memory float64) int {
	const fewest, most = 4, 1024
	wanted := min(1+1.5*bytes/memory, (memory/4-PageSize)/PageSize)
	return 1 << bits.Len(uint(min(max(wanted, fewest), most))-1)
}

// Compared is the cost of an input whose rows are each compared on some keys with the row before,
// as by Group, Unique and SetOp.
func (s *Settings) Compared(input Cost, rows float64, keys int) Cost {
	return Cost{input.Startup, input.Total + s.CPUOperatorCost*rows*float64(keys)}
}
