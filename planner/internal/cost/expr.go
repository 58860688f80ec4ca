package cost

import (
	"github.com/qopt/qopt/catalog"
	"github.com/qopt/qopt/querytree"
	"github.com/qopt/qopt/selectivity"
)

// Eval is the cost of evaluating expressions: once, and for each row.
type Eval struct{ Startup, PerRow float64 }

// Plus returns the cost of both.
func (e Eval) Plus(other Eval) Eval { return Eval{e.Startup + other.Startup, e.PerRow + other.PerRow} }

// Minus returns the cost without a part of it.
func (e Eval) Minus(part Eval) Eval { return Eval{e.Startup - part.Startup, e.PerRow - part.PerRow} }

// Support returns the cost of a Call or an OpCall, apart from its arguments, whose function has a planner support function.
type Support func(f *catalog.Function, call querytree.Expr) Eval

// Expr returns the cost of evaluating e. Aggregates and window calls are free: their nodes pay for them.
// Support may be nil.
func (s *Settings) Expr(e querytree.Expr, support Support) Eval {
	var total Eval
	querytree.Walk(e, func(e querytree.Expr) bool {
		switch e := e.(type) {
		case *querytree.Aggregate, *querytree.WindowCall:
			return false
		case *querytree.Grouping:
			total.PerRow += s.CPUOperatorCost
			return false
		case *querytree.SubPlan:
			total = total.Plus(Eval{e.StartupCost, e.CallCost})
			return false
		case *querytree.Cast:
			if e.Method == querytree.EachElement {
				each := s.Expr(e.Element, support)
				total = total.Plus(Eval{each.Startup, each.PerRow * selectivity.ArrayLength(e.Arg)}).Plus(s.Expr(e.Arg, support))
				return false
			}
		}
		total = total.Plus(s.node(e, support))
		return true
	})
	return total
}

// node is the cost of one node of an expression, without its children.
func (s *Settings) node(e querytree.Expr, support Support) Eval {
	var operators float64
	switch e := e.(type) {
	case *querytree.Call:
		return s.call(e.Func, e, support)
	case *querytree.OpCall:
		return s.call(e.Op.Function, e, support)
	case *querytree.DistinctTest:
		operators = e.Equal.Function.Cost
	case *querytree.NullIf:
		operators = e.Equal.Function.Cost
	case *querytree.ArrayTest:
		return s.arrayTest(e)
	case *querytree.RowCompare:
		for _, op := range e.Ops {
			operators += op.Function.Cost
		}
	case *querytree.Extreme:
		operators = 1
	case *querytree.Cast:
		switch e.Method {
		case querytree.ViaText:
			operators = 2
		case querytree.CheckDomain:
			operators = 1
		}
	}
	return Eval{PerRow: operators * s.CPUOperatorCost}
}

func (s *Settings) call(f *catalog.Function, call querytree.Expr, support Support) Eval {
	if support != nil && f.Support != "" {
		return support(f, call)
	}
	return Eval{PerRow: f.Cost * s.CPUOperatorCost}
}

// arrayTest charges for half of the elements or, for a long constant list, for a hash table of them.
func (s *Settings) arrayTest(e *querytree.ArrayTest) Eval {
	const fewestHashed = 9
	comparison, length := e.Op.Function.Cost*s.CPUOperatorCost, selectivity.ArrayLength(e.Array)
	_, constant := e.Array.(*querytree.Const)
	hashable := e.Op.Hashes
	if e.All {
		// NOT IN hashes by the negator, which is an equality exactly when this is estimated as an inequality.
		hashable = e.Op.Restrict == "neqsel" && e.Op.Negator != 0
	}
	if constant && hashable && length >= fewestHashed && e.Op.Left == e.Op.Right {
		return Eval{length * s.CPUOperatorCost, s.CPUOperatorCost + comparison}
	}
	return Eval{PerRow: comparison * length * 0.5}
}
