// Package ordering defines the comparison operators of every built-in type, and the operator families
// and classes through which the planner sorts, hashes and indexes them.
package ordering

import (
	"cmp"
	"math"
	"sort"

	"github.com/qopt/qopt/catalog"
	"github.com/qopt/qopt/datum"
	"github.com/qopt/qopt/internal/builtin/define"
)

// test describes one comparison operator. The B-tree strategies come first, in their order.
type test struct {
	strategy     catalog.Comparison
	name, suffix string
	traits       define.Traits
}

var tests = []test{
	{catalog.Less, "<", "lt", define.Traits{Commutator: ">", Negator: ">=", Estimator: "scalarlt"}},
	{catalog.LessOrEqual, "<=", "le", define.Traits{Commutator: ">=", Negator: ">", Estimator: "scalarle"}},
	{catalog.Equal, "=", "eq", define.Traits{Commutator: "=", Negator: "<>", Estimator: "eq", Merges: true}},
	{catalog.GreaterOrEqual, ">=", "ge", define.Traits{Commutator: "<=", Negator: "<", Estimator: "scalarge"}},
	{catalog.Greater, ">", "gt", define.Traits{Commutator: "<", Negator: "<=", Estimator: "scalargt"}},
	{catalog.NotEqual, "<>", "ne", define.Traits{Commutator: "<>", Negator: "=", Estimator: "neq"}},
}

// pair describes the comparisons between two types.
type pair struct {
	left, right *datum.Type
	// A test's function is named prefix + "lt" + suffix, and the three-way one compare.
	prefix, suffix, compare string
	attributes              string
	// timeline, for two date types, returns the conversions of each to a common scale.
	timeline func(call *catalog.Call) (left, right func(int64) int64)
}

// ownOrder reports whether the pair is compared by the left type's own order.
func (p pair) ownOrder() bool { return p.timeline == nil && !isContainer(p.left) }

func (p pair) signature(name, result string) string {
	return name + "(" + p.left.Name + ", " + p.right.Name + ") " + result + " " + p.attributes
}

// implement returns a function of the order of its two arguments.
func (p pair) implement(equality bool, result func(order int) int64) define.Impl {
	if p.ownOrder() {
		return define.Raw(func(_ *catalog.Call, args []datum.Value) (datum.Value, error) {
			return datum.IntValue(result(p.left.Compare(args[0], args[1]))), nil
		})
	}
	return define.PerSite(func(call *catalog.Call) define.Impl {
		if p.timeline != nil {
			return p.acrossTypes(call, result)
		}
		parts := NewParts(call, equality)
		return define.Try2(func(a, b datum.Value) (int64, error) {
			order, err := parts.compareContainers(call.Args[0], a, b)
			return result(order), err
		})
	})
}

// acrossTypes compares two date types. A date against a constant, as in d < date '1998-12-01' - interval '90 days',
// needs no conversion for each row: two searches find the dates at which the order changes.
func (p pair) acrossTypes(call *catalog.Call, result func(order int) int64) define.Impl {
	left, right := p.timeline(call)
	impl := define.Fn2(func(a, b int64) int64 { return result(cmp.Compare(left(a), right(b))) })
	constant, known := define.Constant(call, 1)
	if !known || p.left != datum.Date {
		return impl
	}
	firstDate := func(order int) int64 {
		return math.MinInt32 + int64(sort.Search(1<<32, func(i int) bool {
			return cmp.Compare(left(math.MinInt32+int64(i)), right(constant.Int())) >= order
		}))
	}
	equalFrom, laterFrom, results := firstDate(0), firstDate(1), [...]int64{result(1), result(0), result(-1)}
	return impl.Shortcut(func(args []*datum.Vector, rows datum.Selection, out *datum.Vector) bool {
		dates, truths := args[0].Ints, out.Ints
		for _, i := range rows {
			truths[i] = results[uint64(dates[i]-equalFrom)>>63+uint64(dates[i]-laterFrom)>>63]
		}
		return true
	})
}

func (p pair) defineTest(r *define.Registry, name string, t test) *catalog.Function {
	equality := t.strategy == catalog.Equal || t.strategy == catalog.NotEqual
	f := r.Func(p.signature(name, "bool"), p.implement(equality, func(order int) int64 {
		return datum.BoolValue(t.strategy.Holds(order)).Int()
	}))
	if p.ownOrder() {
		f.Compares = t.strategy
	}
	return f
}

func (p pair) defineCompare(r *define.Registry, name string) catalog.FamilyFunction {
	f := r.Func(p.signature(name, "int4"), p.implement(false, func(order int) int64 { return int64(order) }))
	return catalog.FamilyFunction{Number: compareSupport, Left: p.left, Right: p.right, Function: f}
}

func (p pair) member(strategy catalog.Comparison, op *catalog.Operator) catalog.FamilyOperator {
	return catalog.FamilyOperator{Strategy: strategy, Left: p.left, Right: p.right, Operator: op.ID}
}

// define enters the six operators, adds five of them to a B-tree family, and returns the equality.
func (p pair) define(r *define.Registry, tree *catalog.OperatorFamily, hashes bool) (equal catalog.FamilyOperator) {
	for _, t := range tests {
		name := p.prefix + t.suffix + p.suffix
		if p.left == datum.Text && p.right == datum.Text && t.strategy != catalog.Equal && t.strategy != catalog.NotEqual {
			name = "text_" + t.suffix
		}
		t.traits.Hashes = hashes && t.strategy == catalog.Equal
		member := p.member(t.strategy, r.Operator(t.name, p.defineTest(r, name, t), t.traits))
		if t.strategy != catalog.NotEqual {
			tree.Operators = append(tree.Operators, member)
		}
		if t.strategy == catalog.Equal {
			equal = member
		}
	}
	tree.Functions = append(tree.Functions, p.defineCompare(r, p.compare))
	for _, f := range r.Catalog.FunctionsNamed("in_range") {
		if p.left == p.right && f.Args[0] == p.left {
			tree.Functions = append(tree.Functions, catalog.FamilyFunction{Number: inRangeSupport, Left: p.left, Right: f.Args[2], Function: f})
		}
	}
	return equal
}

// definePatternOrder enters a string type's bytewise operators, such as ~<~, for indexes that serve LIKE.
func definePatternOrder(r *define.Registry, t *datum.Type, tree *catalog.OperatorFamily) {
	p := pair{left: t, right: t, attributes: "leakproof"}
	for _, test := range tests[:catalog.Greater] {
		op := r.Catalog.FindOperator([]string{catalog.SystemSchema}, "=", t, t)
		if traits := test.traits; test.strategy != catalog.Equal {
			traits.Commutator, traits.Negator = "~"+traits.Commutator+"~", "~"+traits.Negator+"~"
			op = r.Operator("~"+test.name+"~", p.defineTest(r, t.Name+"_pattern_"+test.suffix, test), traits)
		}
		tree.Operators = append(tree.Operators, p.member(test.strategy, op))
	}
	tree.Functions = append(tree.Functions, p.defineCompare(r, "bt"+t.Name+"_pattern_cmp"))
}
