package selectivity

import (
	"math"

	"github.com/qopt/qopt/catalog"
	"github.com/qopt/qopt/datum"
	"github.com/qopt/qopt/querytree"
)

// The guesses that PostgreSQL makes where it has no statistics.
const (
	defaultEquality   = 0.005
	defaultInequality = 1.0 / 3
	defaultRange      = 0.005
	defaultMatch      = 0.005
	defaultNull       = 0.005
	defaultFunction   = 0.3333333
	defaultUnknown    = 0.5
	defaultDistinct   = 200
	defaultElements   = 10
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

	options Options
	scope   Scope
	err     error
	// joined is the relation of an expression over several: it has no statistics and no known size.
	joined Relation
	// ends remembers the least and greatest values of merge keys.
	ends map[ordered][2]datum.Value
}

// New returns an estimator for a query level.
func New(options Options, scope Scope) *Estimator {
	return &Estimator{options: options, scope: scope, joined: Relation{Name: "join", Rows: math.Inf(1)}}
}

// Err returns the first error of an operator, an estimator or a support function.
// Estimates made after it mean nothing.
func (e *Estimator) Err() error { return e.err }

func (e *Estimator) fail(err error) {
	if e.err == nil {
		e.err = err
	}
}

// Restriction returns the fraction of rows that pass all the clauses. If only is not nil, the columns
// of other relations count as parameters.
func (e *Estimator) Restriction(clauses []*Clause, only *Relation) float64 {
	return e.estimateList(clauses, site{only: only})
}

// Join returns the fraction of row pairs that pass all the clauses or, for a semi or anti join, the
// fraction of outer rows that have a match.
func (e *Estimator) Join(clauses []*Clause, join Join) float64 {
	return e.estimateList(clauses, site{atJoin: true, join: join})
}

// Conditions is Restriction for conditions that are estimated once, such as HAVING.
func (e *Estimator) Conditions(conditions []querytree.Expr, only *Relation) float64 {
	return e.Restriction(clausesOf(conditions), only)
}

func (e *Estimator) estimateList(clauses []*Clause, at site) float64 {
	why := e.Why
	if len(clauses) > 1 {
		why = why.Part("all conditions", nil)
		return why.Result(e.conjunction(clauses, at, why))
	}
	return e.conjunction(clauses, at, why)
}

// site is where clauses are applied.
type site struct {
	// only is the one relation whose columns vary, or nil if all do.
	only   *Relation
	atJoin bool
	// plain leaves extended statistics out.
	plain bool
	join  Join
}

// joins reports whether a condition on these expressions goes to a join estimator.
func (e *Estimator) joins(at site, exprs ...querytree.Expr) bool {
	return at.atJoin && e.reachOf(exprs...).several
}

// constant returns the value that an expression can be expected to have, or nil.
func (e *Estimator) constant(expr querytree.Expr) *querytree.Const {
	switch expr := expr.(type) {
	case *querytree.Const:
		return expr
	case *querytree.ColumnRef:
		return nil
	}
	if e.options.Evaluate == nil || querytree.Contains(expr, unknownAhead) ||
		querytree.ReturnsSet(expr) || querytree.VolatilityOf(expr) == catalog.Volatile {
		return nil
	}
	// An error is left to the executor, which may never reach the expression.
	if value, err := e.options.Evaluate(expr); err == nil {
		return querytree.NewConst(value, expr.Type())
	}
	return nil
}

func unknownAhead(expr querytree.Expr) bool {
	switch expr.(type) {
	case *querytree.ColumnRef, *querytree.Param, *querytree.SubLink, *querytree.SubPlan,
		*querytree.Aggregate, *querytree.WindowCall, *querytree.Grouping:
		return true
	}
	return false
}

func clamp(fraction float64) float64 { return within(fraction, 0, 1) }

func within(x, low, high float64) float64 { return max(low, min(x, high)) }

// single rounds to the precision that statistics are stored in.
func single(x float64) float64 { return float64(float32(x)) }

// either is the chance of at least one of two independent events.
func either(a, b float64) float64 { return a + b - a*b }

func sum(numbers []float64) float64 {
	total := 0.0
	for _, n := range numbers {
		total += n
	}
	return total
}
