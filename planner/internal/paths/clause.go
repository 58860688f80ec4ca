package paths

import (
	"slices"

	"github.com/qopt/qopt/catalog"
	"github.com/qopt/qopt/datum"
	"github.com/qopt/qopt/planner/internal/cost"
	"github.com/qopt/qopt/planner/relset"
	"github.com/qopt/qopt/querytree"
	"github.com/qopt/qopt/selectivity"
)

// clause is a condition, with where it may be tested and what has been estimated for it.
type clause struct {
	// reads are the entries that it mentions, and required those that must be joined before it is tested.
	reads, required relset.Set
	// nullable are the entries that it reads after an outer join may have replaced them by NULLs.
	nullable relset.Set
	// preserved is not empty for an outer join's own condition: the entries whose rows stay without a match.
	preserved relset.Set
	// delayed says that an outer join below makes it wait for more entries than it reads.
	delayed bool
	// gate marks a condition that is the same for all rows. It is tested once.
	gate bool
	eval cost.Eval

	// op is set for a comparison of two sides. It joins them if they read different entries, and both read some.
	op    *catalog.Operator
	sides [2]side
	joins bool
	// families are the B-tree families in which op is equality, if the clause can be a merge key.
	families             []*catalog.OperatorFamily
	hashable, nullsEqual bool
	// derivedFrom is the class that the clause was made from, for a join. Others of that class may replace it.
	derivedFrom *class
	// mirror is the same equality with its sides swapped, if that has been made.
	mirror *clause

	// innerShare and specialShare are its selectivities at inner and at other joins.
	innerShare, specialShare share
	ranges                   []mergeRange
	// alternatives holds the conjuncts of each arm of an OR, once they have been asked for.
	alternatives [][]*clause
	estimate     selectivity.Clause
}

// side is an operand of a comparison.
type side struct {
	expr    querytree.Expr
	entries relset.Set
	// column is set if the operand is one.
	column *column
	// class is set if the clause can be a merge key.
	class *class
	// The side's distribution as a hash key.
	bucketKnown               bool
	bucketShare, topFrequency float64
}

func (c *clause) expr() querytree.Expr { return c.estimate.Expr }

// newClause analyzes a condition. The caller decides where it is required.
func (l *Level) newClause(e querytree.Expr) *clause {
	c := &clause{estimate: selectivity.Clause{Expr: e}, eval: l.EvalCost(e)}
	if call, ok := e.(*querytree.OpCall); ok && len(call.Args) == 2 {
		l.setSides(c, call.Op, call.Args[0], call.Args[1])
	} else {
		c.reads = l.entriesIn(e)
	}
	c.required = c.reads
	return c
}

func (l *Level) setSides(c *clause, op *catalog.Operator, left, right querytree.Expr) {
	a, b := l.entriesIn(left), l.entriesIn(right)
	c.op, c.sides, c.reads = op, [2]side{{expr: left, entries: a, column: l.columnOf(left)}, {expr: right, entries: b, column: l.columnOf(right)}}, a.Union(b)
	c.joins = !a.IsEmpty() && !b.IsEmpty() && !a.Overlaps(b)
	if !op.Merges && !op.Hashes || isVolatile(c.expr()) {
		return
	}
	c.hashable = op.Hashes && l.supports(op, left.Type(), catalog.Hash)
	if op.Merges && l.supports(op, left.Type(), catalog.BTree) {
		c.families = l.equalityFamilies(op)
	}
}

// acceptNullSafeKey lets IS NOT DISTINCT FROM serve as a hash or merge key, which it cannot in PostgreSQL.
func (l *Level) acceptNullSafeKey(c *clause) {
	if test, ok := c.expr().(*querytree.DistinctTest); ok && test.Not {
		l.setSides(c, test.Equal, test.Left, test.Right)
		c.nullsEqual = true
	}
}

// supports reports whether an operator on any array or record works with a method for one such type.
func (l *Level) supports(op *catalog.Operator, t *datum.Type, method string) bool {
	return op.Left.Class != datum.ClassPseudo || l.catalog.DefaultClass(t, method) != nil
}

func (l *Level) equalityFamilies(op *catalog.Operator) []*catalog.OperatorFamily {
	var families []*catalog.OperatorFamily
	for _, m := range l.catalog.Memberships(op) {
		if m.Family.Method == catalog.BTree && m.Strategy == catalog.Equal {
			families = append(families, m.Family)
		}
	}
	return families
}

// makeGate turns a condition without columns into one that is tested once.
func (c *clause) makeGate() {
	c.gate, c.estimate.Neutral = true, true
	c.eval = cost.Eval{Startup: c.eval.Startup + c.eval.PerRow}
	c.families, c.hashable = nil, false
}

// filtersAt reports whether, at an outer join of these entries, the clause tests the joined rows
// rather than deciding which rows match.
func (c *clause) filtersAt(joined relset.Set) bool {
	return c.preserved.IsEmpty() || !c.required.SubsetOf(joined)
}

// movableInto reports whether a path for target may test the clause, given the values of the available entries.
// That must not drop a row that an outer join keeps, nor test a column before it is replaced by NULL.
func (c *clause) movableInto(target, available relset.Set) bool {
	return c.reads.SubsetOf(available) && c.reads.Overlaps(target) &&
		!c.preserved.Overlaps(target) && !c.nullable.Overlaps(target)
}

// movableTo reports whether some parameterized scan of the source could test the clause.
func (c *clause) movableTo(s *source) bool {
	return c.movableInto(s.set, c.reads) && !c.reads.Overlaps(s.readers)
}

// sideIn returns which side of a joining clause reads outer alone while the other reads inner alone.
func (c *clause) sideIn(outer, inner relset.Set) (int, bool) {
	switch {
	case !c.joins:
	case c.sides[0].entries.SubsetOf(outer) && c.sides[1].entries.SubsetOf(inner):
		return 0, true
	case c.sides[1].entries.SubsetOf(outer) && c.sides[0].entries.SubsetOf(inner):
		return 1, true
	}
	return 0, false
}

// standsFor reports whether testing c makes testing other needless.
func (c *clause) standsFor(other *clause) bool {
	return c == other || c.derivedFrom != nil && c.derivedFrom == other.derivedFrom
}

// isFalse reports whether the clause is the constant FALSE or NULL.
func (c *clause) isFalse() bool {
	constant, ok := c.expr().(*querytree.Const)
	return ok && !constant.Value.Bool()
}

// alternativesOf returns the conjuncts of each arm of an OR, or nil for another clause.
func (l *Level) alternativesOf(c *clause) [][]*clause {
	if _, ok := c.expr().(*querytree.Or); !ok || c.alternatives != nil {
		return c.alternatives
	}
	for _, arm := range querytree.Disjuncts(c.expr()) {
		var conjuncts []*clause
		for _, e := range querytree.Conjuncts(arm) {
			conjuncts = append(conjuncts, l.newClause(e))
		}
		c.alternatives = append(c.alternatives, conjuncts)
	}
	return c.alternatives
}

func isVolatile(e querytree.Expr) bool {
	if call, ok := e.(*querytree.OpCall); ok {
		return call.Op.Function.Volatility == catalog.Volatile || slices.ContainsFunc(call.Args, isVolatile)
	}
	return !isColumn(e) && !isLiteral(e) && querytree.VolatilityOf(e) == catalog.Volatile
}

func isImmutable(e querytree.Expr) bool { return querytree.VolatilityOf(e) == catalog.Immutable }

func conditionsOf(clauses []*clause) []querytree.Expr {
	conditions := slices.Grow([]querytree.Expr(nil), len(clauses))
	for _, c := range clauses {
		conditions = append(conditions, c.expr())
	}
	return conditions
}

func evalOf(clauses []*clause) cost.Eval {
	var total cost.Eval
	for _, c := range clauses {
		total = total.Plus(c.eval)
	}
	return total
}

// keep returns the items that pass a test, in a new slice.
func keep[T any](items []T, passes func(T) bool) []T {
	var kept []T
	for _, item := range items {
		if passes(item) {
			kept = append(kept, item)
		}
	}
	return kept
}

// all reports whether every item passes a test.
func all[T any](items []T, passes func(T) bool) bool {
	for _, item := range items {
		if !passes(item) {
			return false
		}
	}
	return true
}
