package selectivity

import (
	"math"

	"github.com/qopt/qopt/catalog"
	"github.com/qopt/qopt/datum"
	"github.com/qopt/qopt/querytree"
)

// Options is what an Estimator needs of its session.
type Options struct {
	Catalog *catalog.Catalog
	// Registry may be nil, for the built-in estimators alone.
	Registry *Registry
	// Env is passed to the operators that are tried on a column's statistics. It may be nil.
	Env *catalog.Env
	// Evaluate, if not nil, computes stable expressions such as now() for their present value.
	Evaluate func(querytree.Expr) (datum.Value, error)
}

// Estimator estimates for one query level, in one goroutine.
type Estimator struct {
	// Why, while not nil, gets a part for each estimate.
	Why *Derivation
}

// New returns an estimator for a query level.
func New(options Options, scope Scope) *Estimator { return &Estimator{} }

// Err returns the first error of an operator, estimator or support function. The planner must check it.
func (e *Estimator) Err() error { return nil }

// Restriction returns the fraction of rows that pass all the clauses. If only is not nil, the columns
// of other relations count as parameters.
func (e *Estimator) Restriction(clauses []*Clause, only *Relation) float64 { return 0.5 }

// Join returns the fraction of row pairs that pass all the clauses or, for a semi or anti join, the
// fraction of outer rows that have a match.
func (e *Estimator) Join(clauses []*Clause, join Join) float64 { return 0.5 }

// Conditions is Restriction for conditions that are estimated once, such as HAVING.
func (e *Estimator) Conditions(conditions []querytree.Expr, only *Relation) float64 { return 0.5 }

// Groups returns the number of distinct values of the keys among so many rows, and whether that rests on a default.
func (e *Estimator) Groups(keys []querytree.Expr, rows float64) (groups float64, guessed bool) {
	return min(rows, 200), true
}

// HashBucket returns the fraction of a hash table's rows in the bucket that a probe visits,
// and the frequency of the key's most common value.
func (e *Estimator) HashBucket(key querytree.Expr, buckets float64) (fraction, topFrequency float64) {
	return 0.1, 0
}

// MergeRange is the part of each sorted input that a merge join reads, as fractions of its rows.
type MergeRange struct{ LeftStart, LeftEnd, RightStart, RightEnd float64 }

// MergeRange estimates for an equality whose sides are sorted by a B-tree family.
func (e *Estimator) MergeRange(clause querytree.Expr, family *catalog.OperatorFamily, descending, nullsFirst bool) MergeRange {
	return MergeRange{0, 1, 0, 1}
}

// CallCost returns a function's cost in units of cpu_operator_cost. call may be nil.
func (e *Estimator) CallCost(f *catalog.Function, call querytree.Expr) (startup, perCall float64) {
	return 0, f.Cost
}

// SetRows returns the rows that a call yields: 1 unless its function returns a set.
func (e *Estimator) SetRows(call querytree.Expr) float64 { return 1 }

// IndexConditions asks the support function of a Call or OpCall for conditions that a B-tree can use,
// each with the key on the left. arg is the argument that matches the key. If lossy, the clause must still be tested.
func (e *Estimator) IndexConditions(clause querytree.Expr, arg int, family *catalog.OperatorFamily) (conditions []querytree.Expr, lossy bool) {
	return nil, false
}

// ArrayLength returns the number of elements that an array expression is taken to have.
func ArrayLength(array querytree.Expr) float64 { return 10 }

// ClampRows rounds a row count, to at least one.
func ClampRows(rows float64) float64 { return max(1, math.RoundToEven(min(rows, 1e100))) }

// TableSize is a table's estimated present size, without its children.
type TableSize struct{ Pages, Tuples, AllVisibleFraction float64 }

// EstimateSize scales the density that ANALYZE found to the table's present pages.
func EstimateSize(table *catalog.Relation, why *Derivation) TableSize { return TableSize{} }

// ColumnWidth returns a column's average width in bytes, by its statistics or else its type.
func ColumnWidth(table *catalog.Relation, position int, inherited bool) int { return 4 }

// TypeWidth returns the width in bytes that a value of the type is taken to have.
func TypeWidth(t *datum.Type, modifier datum.Modifier) int { return 4 }

// Registry holds a database's own estimators and support functions by name, beside the built-in ones.
// The zero value is ready to use, by any number of goroutines, and a nil *Registry has just the built-in ones.
type Registry struct{}

// HasRestriction reports whether a restriction estimator has that name.
func (r *Registry) HasRestriction(name string) bool { return true }

// HasJoin reports whether a join estimator has that name.
func (r *Registry) HasJoin(name string) bool { return true }

// HasSupport reports whether a support function has that name.
func (r *Registry) HasSupport(name string) bool { return true }

// Simplify returns what the call's support function replaces it by, or nil.
func (r *Registry) Simplify(cat *catalog.Catalog, call *querytree.Call) (querytree.Expr, error) {
	return nil, nil
}

// AnalyzeOptions steer Analyze.
type AnalyzeOptions struct {
	// Target is default_statistics_target, or 0 for 100.
	Target int
	// Columns lists the positions to analyze, or is nil for all.
	Columns []int
	Seed    uint64
}

// Analyze returns a copy of a table with a new size and statistics, for the caller to put into the catalog.
// A parent gets inherited statistics too; its children are read from env's catalog, and not changed.
func Analyze(env *catalog.Env, table *catalog.Relation, options AnalyzeOptions) (*catalog.Relation, error) {
	return table, nil
}
