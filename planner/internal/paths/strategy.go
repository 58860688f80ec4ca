package paths

import "context"

// Strategy holds the replaceable parts of join planning.
type Strategy struct {
	// Enumerate returns the relation that joins all of a search's leaves.
	Enumerate func(*Search) (*Rel, error)
	// EstimateRows and JoinCost, if not nil, replace PostgreSQL's figures.
	EstimateRows func(context.Context, *Subjoin) (rows float64, known bool, err error)
	JoinCost     func(a, b *Rel, rows float64) float64
	Hints        []Hint
}

// Methods is a set of scan or join methods.
type Methods uint8

// The methods that settings and hints can switch off.
const (
	SeqScan Methods = 1 << iota
	IndexScan
	IndexOnlyScan
	BitmapScan
	NestedLoop
	MergeJoin
	HashJoin
	Memoize
)

// Hint overrides the settings for the scan or join of exactly the named entries.
type Hint struct {
	Aliases         []string
	Enable, Disable Methods
	Indexes, Outer  []string
}
