package paths

import (
	"context"

	"github.com/qopt/qopt/planner/internal/cost"
	"github.com/qopt/qopt/planner/plan"
	"github.com/qopt/qopt/querytree"
	"github.com/qopt/qopt/selectivity"
)

// Statement is what all query levels of one statement share.
type Statement struct {
	Context  context.Context
	Settings *cost.Settings
	// Estimation holds the catalog too.
	Estimation selectivity.Options
	IDs        *querytree.IDs
	Strategy   Strategy
	// Why asks for a plan.Why on each node.
	Why bool

	// Notes and Searches collect what the finished plan reports.
	Notes    []string
	Searches []plan.Search
}

// Input is one query level's join tree. Its sublinks have become SubPlans.
type Input struct {
	From  []querytree.FromItem
	Where querytree.Expr
	// Needed are the expressions computed above the joins. The paths yield the columns that they read.
	Needed     []querytree.Expr
	Subqueries Subqueries
}

// Subqueries plans the range entries that hold queries. A fraction is as Goal.Fraction.
type Subqueries interface {
	// Query plans a SubquerySource's query, or an input of a UNION ALL.
	Query(q *querytree.Query, fraction float64) (*Subquery, error)
	// SetOperation plans an entry whose source is any set operation but UNION ALL.
	SetOperation(entry *querytree.RangeEntry, fraction float64) (*Subquery, error)
	CTE(source *querytree.CTESource) (CTE, error)
}

// Subquery is a planned query. Its plans' Output matches the entry's columns by position.
type Subquery struct {
	Paths []*Path
	// Level made the paths' orders, and Outputs are the result's columns as its expressions.
	// Both may be nil if no path has an order.
	Level   *Level
	Outputs []querytree.Expr
	// Empty is set if it provably has no rows.
	Empty bool
}

// CTE describes a planned query of a WITH clause.
type CTE struct {
	// Plan indexes the statement's subplans. A work table has none.
	Plan int
	// Rows is the plan's estimate or, for a work table, that of the non-recursive input.
	Rows float64
}

// Goal is what the steps above the joins would like.
type Goal struct {
	// Order is worth keeping a dearer path for.
	Order Order
	// Fraction is how much of the result will be read: 0 for all, a share if below 1, and else a number of rows.
	Fraction float64
	// Limit, if positive, is the most rows that will be read of the joins' result.
	Limit float64
	// Reduces is set if the level groups, aggregates, sorts or removes duplicates, so that Fraction does not reach its subqueries.
	Reduces bool
	// AggregateStates counts the level's transition states. PostgreSQL sizes every hash aggregation of the level
	// by them, even one that only removes a semi join's duplicates.
	AggregateStates int
}
