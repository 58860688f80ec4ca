package plan

import "time"

// Actuals holds what each node did when a plan ran. A node that never ran is missing or has no loops.
type Actuals map[*Node]*Actual

// Actual is a node's work, summed over all its executions.
type Actual struct {
	Loops, Rows int64
	// Startup is the time to the first row, and Total includes it. Both include the inputs' time.
	Startup, Total time.Duration

	RemovedByFilter, RemovedByJoinFilter int64
	// CacheHits and CacheMisses are a Memoize node's.
	CacheHits, CacheMisses int64
	// Memory is the peak size in bytes of a sort or a hash table.
	Memory int64
}
