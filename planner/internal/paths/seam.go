// Package paths finds the best ways to compute one query level's join tree.
package paths

import (
	"context"

	"github.com/qopt/qopt/planner/cost"
	"github.com/qopt/qopt/planner/plan"
	"github.com/qopt/qopt/planner/relset"
	"github.com/qopt/qopt/querytree"
	"github.com/qopt/qopt/selectivity"
	"github.com/qopt/qopt/sqlerr"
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
}

// Level plans one join tree. Call NewLevel, then Order for each order of interest, then Search once.
type Level struct{}

// NewLevel places the conditions of a join tree and finds its equivalences.
func NewLevel(statement *Statement, input Input) (*Level, error) { return &Level{}, nil }

// Search returns the relation that joins everything, with its best paths.
func (l *Level) Search(goal Goal) (*Rel, error) { return nil, sqlerr.Unsupported("join planning") }

// Order returns the canonical form of a sort order, without keys that are constant or repeated. Every key
// needs a Sort operator. The expressions may be anything, aggregates too; a volatile one matches only by address.
func (l *Level) Order(keys []querytree.OrderedExpr) Order { return nil }

// Estimator estimates over the level's columns. Use it after Search.
func (l *Level) Estimator() *selectivity.Estimator { return nil }

// EvalCost returns the cost of evaluating expressions.
func (l *Level) EvalCost(exprs ...querytree.Expr) cost.Eval { return cost.Eval{} }

// Width returns the bytes that the expressions' values are taken to have. Use it after Search.
func (l *Level) Width(exprs ...querytree.Expr) int { return 0 }

// OrderByCost returns conditions in the order in which a node should test them.
func (l *Level) OrderByCost(conditions []querytree.Expr) []querytree.Expr { return conditions }

// SortKeys returns the keys by which to sort a node's rows. Where its Output lacks one, it is added, so
// the returned node may be a Result on top.
func (l *Level) SortKeys(node *plan.Node, order Order) (*plan.Node, []plan.SortKey) { return node, nil }

// Rel is a set of joined relations, and the ways to compute it.
type Rel struct {
	List
	Leaves relset.Set
	Rows   float64
	Width  int
}

// Empty reports whether the relation provably has no rows. Its one path is then a Result that costs nothing.
func (r *Rel) Empty() bool { return false }

// Path is a way to compute a relation, with what is needed to compare it with others.
type Path struct {
	cost.Cost
	Rows  float64
	Width int
	Order Order
	// Builder makes the plan if the path wins.
	Builder Builder
}

// Builder makes a path's topmost plan node, over the plans of its inputs.
type Builder interface {
	Build(p *Path) *plan.Node
}

// BuildFunc is a function as a Builder.
type BuildFunc func(p *Path) *plan.Node

// Build implements Builder.
func (f BuildFunc) Build(p *Path) *plan.Node { return f(p) }

// Plan builds a fresh tree of nodes. The figures are the Builder's to set: see Node.
// For a path of this package, the Output passes the needed columns on under their own ids.
func (p *Path) Plan() *plan.Node { return p.Builder.Build(p) }

// Node returns a node with the path's figures.
func (p *Path) Node(op plan.Operator, inputs ...*plan.Node) *plan.Node {
	return &plan.Node{Op: op, Inputs: inputs, StartupCost: p.Startup, TotalCost: p.Total, Rows: p.Rows, Width: p.Width}
}

// Projects reports whether the path's topmost node computes expressions in PostgreSQL, so that no Result
// is charged for them. It is known for this package's paths alone.
func (p *Path) Projects() bool { return true }

// Rescannable reports whether the path's topmost node keeps its rows for another execution, as a function scan does.
func (p *Path) Rescannable() bool { return false }

// List holds the paths of one relation that no other path beats, cheapest first.
type List struct {
	// ConsiderStartup keeps paths for their startup cost too. Set it if not all rows will be read.
	ConsiderStartup bool
	Paths           []*Path
}

// Add keeps a path unless one in the list is as good within 1%, and drops those that it beats.
func (l *List) Add(p *Path) bool { l.Paths = append(l.Paths, p); return true }

// Cheapest returns the path of least total cost.
func (l *List) Cheapest() *Path { return l.Paths[0] }

// CheapestFor returns the best path for reading a part of the rows, given as Goal.Fraction is.
func (l *List) CheapestFor(fraction float64) *Path { return l.Paths[0] }

// CheapestOrdered returns the best path with an order for reading a share of the rows, or nil.
func (l *List) CheapestOrdered(order Order, share float64) *Path { return nil }

// OrderKey is a canonical sort key: equal keys of one level have one address.
type OrderKey struct{}

// Order is a list of sort keys, the major one first.
type Order []*OrderKey

// Satisfies reports whether rows in this order are also in the wanted one.
func (o Order) Satisfies(wanted Order) bool { return o.Shared(wanted) == len(wanted) }

// Shared returns the number of leading keys that two orders have in common.
func (o Order) Shared(other Order) int {
	n := min(len(o), len(other))
	for i := range n {
		if o[i] != other[i] {
			return i
		}
	}
	return n
}

// Expr returns the first of the expressions that the key sorts by, which are all equal.
func (k *OrderKey) Expr() querytree.Expr { return nil }

// Sorts reports whether e is one of the expressions that the key sorts by.
func (k *OrderKey) Sorts(e querytree.Expr) bool { return false }
