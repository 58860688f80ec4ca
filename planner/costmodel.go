package planner

// CostModel ranks join orders in place of PostgreSQL's formulas. The search then builds no physical plans,
// which makes it much faster. The methods for the order that wins are still chosen by PostgreSQL's costs,
// and those are what EXPLAIN shows.
type CostModel interface {
	// JoinCost returns the cost of a join that yields so many rows, its inputs' cost included.
	// A range entry costs nothing.
	JoinCost(a, b Rel, rows float64) float64
}

// Cout is the cost model that adds up the sizes of all joins' results.
type Cout struct{}

// JoinCost implements CostModel.
func (Cout) JoinCost(a, b Rel, rows float64) float64 { return a.Cost() + b.Cost() + rows }
