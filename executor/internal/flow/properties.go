package flow

import (
	"slices"
	"strings"

	"github.com/qopt/qopt/catalog"
	"github.com/qopt/qopt/planner/plan"
	"github.com/qopt/qopt/querytree"
	"github.com/qopt/qopt/sqlerr"
)

// operatorExprs returns the expressions that a scan or a join evaluates, apart from Filter and Output.
func operatorExprs(op plan.Operator) (exprs []querytree.Expr) {
	var conditions []plan.IndexCondition
	switch op := op.(type) {
	case *plan.IndexScan:
		conditions = op.Conditions
	case *plan.BitmapIndexScan:
		conditions = op.Conditions
	case *plan.ValuesScan:
		return slices.Concat(op.Rows...)
	case *plan.NestedLoop:
		return op.JoinFilter
	case *plan.Memoize:
		return op.Keys
	case *plan.Result:
		return op.OneTimeFilter
	case *plan.HashJoin:
		for _, key := range op.Keys {
			exprs = append(exprs, key.Outer)
		}
		return append(exprs, op.JoinFilter...)
	case *plan.MergeJoin:
		for _, key := range op.Keys {
			exprs = append(exprs, key.Outer, key.Inner)
		}
		return append(exprs, op.JoinFilter...)
	}
	for _, condition := range conditions {
		exprs = append(exprs, condition.Condition)
	}
	return exprs
}

// OutputExprs returns the expressions of a node's Output.
func OutputExprs(node *plan.Node) []querytree.Expr {
	exprs := make([]querytree.Expr, len(node.Output))
	for i, output := range node.Output {
		exprs[i] = output.Value
	}
	return exprs
}

// NodeExprs returns all that a scan or a join evaluates, without its inputs.
func NodeExprs(node *plan.Node) []querytree.Expr {
	return slices.Concat(operatorExprs(node.Op), node.Filter, OutputExprs(node))
}

// callsOnly reports whether the expressions call only allowed functions, and all their nodes also pass a test.
func callsOnly(exprs []querytree.Expr, allowed func(*catalog.Function) bool, also func(querytree.Expr) bool) bool {
	offends := func(e querytree.Expr) bool {
		bad := !also(e)
		querytree.EachFunction(e, func(f *catalog.Function) { bad = bad || !allowed(f) })
		return bad
	}
	return !slices.ContainsFunc(exprs, func(e querytree.Expr) bool { return querytree.Contains(e, offends) })
}

// Harmless reports whether evaluating expressions can neither fail nor have an effect.
func Harmless(exprs ...querytree.Expr) bool {
	infallible := func(f *catalog.Function) bool {
		return f.Volatility != catalog.Volatile && (f.Compares != 0 || f.Leakproof)
	}
	return callsOnly(exprs, infallible, func(e querytree.Expr) bool {
		switch e := e.(type) {
		case *querytree.SubPlan, *querytree.ArrayExpr:
			return false
		case *querytree.Cast:
			return e.Method == querytree.Relabel
		}
		return true
	})
}

// ConcurrentFunction reports whether several workers may call a function at once, in any order.
// One in SQL needs the session, which serves one goroutine.
func ConcurrentFunction(f *catalog.Function) bool {
	return f.Language == "" && f.Volatility != catalog.Volatile
}

// Concurrent reports whether several workers may evaluate expressions at once.
func Concurrent(exprs ...querytree.Expr) bool {
	return callsOnly(exprs, ConcurrentFunction, func(e querytree.Expr) bool {
		switch e := e.(type) {
		case *querytree.SubPlan:
			return false
		case *querytree.Cast:
			return e.Method == querytree.Relabel || e.Method == querytree.EachElement
		}
		return true
	})
}

// DataError reports whether an error is due to the values of some row, and so would not arise without it.
func DataError(err error) bool {
	return err != nil && strings.HasPrefix(string(sqlerr.From(err).Code), "22")
}

// Repeatable reports whether expressions that failed on a batch may be evaluated again, to find the rows at fault.
func Repeatable(err error, exprs ...querytree.Expr) bool {
	steady := func(f *catalog.Function) bool { return f.Volatility != catalog.Volatile }
	return DataError(err) && callsOnly(exprs, steady, func(e querytree.Expr) bool {
		_, keepsState := e.(*querytree.SubPlan)
		return !keepsState
	})
}

// HarmlessNode reports whether taking more of a node's rows than are needed costs nothing but time.
func (b *Builder) HarmlessNode(node *plan.Node) bool {
	harmless, known := b.Run.harmless[node]
	if !known {
		harmless = Harmless(OutputExprs(node)...) && b.harmlessBeforeOutput(node)
		if b.Run.harmless == nil {
			b.Run.harmless = map[*plan.Node]bool{}
		}
		b.Run.harmless[node] = harmless
	}
	return harmless
}

func (b *Builder) harmlessBeforeOutput(node *plan.Node) bool {
	if !Harmless(node.Filter...) || !Harmless(operatorExprs(node.Op)...) {
		return false
	}
	streamed := node.Inputs
	switch op := node.Op.(type) {
	case *plan.CTEScan:
		streamed = []*plan.Node{b.Run.Statement.SubPlans[op.Plan].Root}
	case *plan.Hash:
		return true
	case *plan.Sort:
		if op.Presorted == 0 {
			return true
		}
	case *plan.Aggregate:
		return op.Strategy != plan.Sorted
	case *plan.ProjectSet, *plan.WindowAgg, *plan.RecursiveUnion, *plan.Modify:
		return false
	}
	return !slices.ContainsFunc(streamed, func(input *plan.Node) bool { return !b.HarmlessNode(input) })
}

// PaceOf returns the pace for reading an input whose rows this node evaluates exprs on.
func (s Site) PaceOf(input int, exprs ...querytree.Expr) Pace {
	return Pace{Eager: s.Partial && s.HarmlessNode(s.Node.Inputs[input]) && Harmless(exprs...)}
}

// JoinPace returns the pace for reading a join's outer side.
func (s Site) JoinPace() Pace { return Pace{Eager: s.Partial && s.harmlessBeforeOutput(s.Node)} }

// KeepsInner reports whether a join yields the inner side's unmatched rows.
func KeepsInner(kind querytree.JoinKind) bool {
	return kind == querytree.RightJoin || kind == querytree.FullJoin
}
