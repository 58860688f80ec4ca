package selectivity

import (
	"github.com/qopt/qopt/catalog"
	"github.com/qopt/qopt/datum"
	"github.com/qopt/qopt/querytree"
)

// Clause is a condition that remembers its estimates. A planner keeps one for each condition of a query.
// It forgets them when it is given to another Estimator.
type Clause struct {
	Expr querytree.Expr
	// Neutral makes the clause count as always true: it is implied by others, or only gates the plan.
	Neutral bool

	owner *Estimator
	// relation is set if the clause reads exactly one, and spans if it reads several.
	relation *Relation
	spans    bool
	// bounded is the expression that the clause bounds, from above if upper; or nil.
	upper   bool
	bounded querytree.Expr
	// The estimates as a restriction, with parameters for one relation, and at the two sorts of join.
	memos        [4]memo
	parameterFor *Relation
}

type memo struct {
	known bool
	value float64
	why   *Derivation
}

func clausesOf(conditions []querytree.Expr) []*Clause {
	storage, clauses := make([]Clause, len(conditions)), make([]*Clause, len(conditions))
	for i, condition := range conditions {
		storage[i].Expr, clauses[i] = condition, &storage[i]
	}
	return clauses
}

// adopt works out the facts about a clause that do not depend on where it is applied.
func (e *Estimator) adopt(c *Clause) {
	if c.owner == e {
		return
	}
	read := e.reachOf(c.Expr)
	*c = Clause{Expr: c.Expr, Neutral: c.Neutral, owner: e, relation: read.sole(), spans: read.several}
	call, ok := c.Expr.(*querytree.OpCall)
	if !ok || len(call.Args) != 2 || c.relation == nil {
		return
	}
	switch test := estimatedAs(call.Op); {
	case test == 0 || test == catalog.Equal || test == catalog.NotEqual:
	case e.fixed(call.Args[1]):
		c.bounded, c.upper = call.Args[0], !isGreater(test)
	case e.fixed(call.Args[0]):
		c.bounded, c.upper = call.Args[1], isGreater(test)
	}
}

// estimatedAs returns the comparison that an operator's restriction estimator treats it as, or 0.
func estimatedAs(op *catalog.Operator) catalog.Comparison {
	switch op.Restrict {
	case "eqsel":
		return catalog.Equal
	case "neqsel":
		return catalog.NotEqual
	case "scalarltsel":
		return catalog.Less
	case "scalarlesel":
		return catalog.LessOrEqual
	case "scalargtsel":
		return catalog.Greater
	case "scalargesel":
		return catalog.GreaterOrEqual
	}
	return 0
}

func isGreater(test catalog.Comparison) bool {
	return test == catalog.Greater || test == catalog.GreaterOrEqual
}

func (c *Clause) memoAt(at site) *memo {
	switch {
	case at.plain:
		return new(memo)
	case at.only != nil && at.only != c.relation:
		if c.parameterFor != at.only {
			c.parameterFor, c.memos[1] = at.only, memo{}
		}
		return &c.memos[1]
	case !at.atJoin || !c.spans:
		return &c.memos[0]
	case at.join.filters():
		return &c.memos[2]
	}
	return &c.memos[3]
}

// clause estimates one clause, as a new part of why.
func (e *Estimator) clause(c *Clause, at site, why *Derivation) float64 {
	if _, constant := c.Expr.(*querytree.Const); c.Neutral && !constant {
		return 1
	}
	e.adopt(c)
	m := c.memoAt(at)
	if !m.known || why != nil && m.why == nil {
		part := why.Part("", c.Expr)
		if value := e.condition(c.Expr, at, part); !m.known {
			m.value = value
		}
		m.known, m.why = true, part
		return part.Result(m.value)
	}
	if why != nil {
		why.Parts = append(why.Parts, m.why)
	}
	return m.value
}

// nested estimates a condition inside another, as a new part of why.
func (e *Estimator) nested(expr querytree.Expr, at site, why *Derivation) float64 {
	part := why.Part("", expr)
	return part.Result(e.condition(expr, at, part))
}

// condition estimates a boolean expression, writing its steps into why.
func (e *Estimator) condition(expr querytree.Expr, at site, why *Derivation) float64 {
	switch expr := expr.(type) {
	case *querytree.OpCall:
		return e.operator(e.request(expr.Op, expr.Args, at, why))
	case *querytree.And:
		return e.conjunction(clausesOf(expr.Args), at, why)
	case *querytree.Or:
		return e.disjunction(clausesOf(expr.Args), at, why)
	case *querytree.Not:
		return complement(e.nested(expr.Arg, at, why), why)
	case *querytree.DistinctTest:
		equal := e.operator(e.request(expr.Equal, []querytree.Expr{expr.Left, expr.Right}, at, why))
		if expr.Not {
			return equal
		}
		return complement(equal, why)
	case *querytree.RowCompare:
		why.Note(Guess, "only the rows' first fields are considered")
		return e.operator(e.request(expr.Ops[0], []querytree.Expr{expr.Left[0], expr.Right[0]}, at, why))
	case *querytree.ArrayTest:
		return e.arrayTest(expr, at, why)
	case *querytree.Call:
		return e.function(expr, at, why)
	case *querytree.NullTest:
		return e.nullTest(expr.Arg, expr.Not, at, why)
	case *querytree.BoolTest:
		return e.boolTest(expr, at, why)
	case *querytree.Const:
		if expr.Value.Bool() {
			return 1
		}
		return 0
	case *querytree.Cast:
		if expr.Method == querytree.Relabel || expr.Method == querytree.CheckDomain {
			return e.condition(expr.Arg, at, why)
		}
	}
	operand := e.examine(expr, at.only)
	if operand.Statistics == nil {
		return why.guess("no statistics on this condition", defaultUnknown)
	}
	test := comparer{test: catalog.Equal, ordering: datum.Bool}
	return equalsConstant(&operand, &test, datum.BoolValue(true), why)
}

func complement(fraction float64, why *Derivation) float64 {
	why.Note(Arithmetic, "negated: 1 - %s = %s", fraction, 1-fraction)
	return 1 - fraction
}

func (e *Estimator) nullTest(arg querytree.Expr, not bool, at site, why *Derivation) float64 {
	operand := e.examine(arg, at.only)
	nulls := operand.NullFraction()
	switch {
	case operand.Statistics != nil:
		why.read(&operand, "null fraction %s", nulls)
	case !operand.isRowID():
		nulls = why.guess("no null fraction", defaultNull)
	}
	if not {
		return complement(nulls, why)
	}
	return nulls
}

func (e *Estimator) boolTest(test *querytree.BoolTest, at site, why *Derivation) float64 {
	if test.Is == querytree.Unknown {
		return e.nullTest(test.Arg, test.Not, at, why)
	}
	operand := e.examine(test.Arg, at.only)
	nulls := operand.NullFraction()
	var matching float64
	switch values, frequencies := operand.common(); {
	case operand.Statistics == nil:
		// With nothing known of NULLs, there are taken to be none.
		matching = e.nested(test.Arg, at, why)
		if (test.Is == querytree.True) != test.Not {
			return matching
		}
	case len(values) == 0:
		why.read(&operand, "null fraction %s", nulls)
		matching = why.guess("true and false share the rest", (1-nulls)/2)
	default:
		matching = frequencies[0]
		if values[0].Bool() != (test.Is == querytree.True) {
			matching = 1 - frequencies[0] - nulls
		}
		why.read(&operand, "that value has frequency %s", matching)
	}
	if test.Not || operand.Statistics == nil {
		matching = complement(matching, why)
	}
	return clamp(matching)
}
