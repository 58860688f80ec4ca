package querytree

import "github.com/qopt/qopt/datum"

// allowance says what an expression may contain at some place.
type allowance struct {
	aggregates bool
	// windows is the number of windows that a call may refer to.
	windows int
	// placeholder is the type of the value that an enclosing node supplies, or nil.
	placeholder *datum.Type
}

// hasType compares names, since anonymous records and altered tables' row types are made anew.
func (v *validator) hasType(e Expr, t *datum.Type, what string) {
	if v.fault == nil && v.require(e != nil && e.Type() != nil && t != nil, "%s or its type is missing", what) {
		v.require(e.Type().Name == t.Name && e.Type().Schema == t.Schema, "%s has type %s, not %s", what, e.Type(), t)
	}
}

func (v *validator) condition(e Expr, c allowance) {
	if e != nil {
		v.expr(e, c)
		v.hasType(e, datum.Bool, "a condition")
	}
}

func (v *validator) exprs(list []Expr, c allowance) {
	for _, e := range list {
		v.expr(e, c)
	}
}

func (v *validator) expr(e Expr, c allowance) {
	if e == nil || v.fault != nil {
		return
	}
	switch e := e.(type) {
	case *ColumnRef:
		v.reference(e)
	case *Placeholder:
		v.hasType(e, c.placeholder, "a placeholder")
	case *Aggregate, *Grouping:
		v.require(c.aggregates, "an aggregate stands where none may")
		c.aggregates, c.windows = false, 0
	case *WindowCall:
		v.require(e.Window < c.windows, "a window call stands where none may, or lacks its window")
		c.windows = 0
	case *Case:
		v.caseExpr(e, c)
		return
	case *Cast:
		if v.expr(e.Arg, c); e.Element != nil {
			v.expr(e.Element, allowance{placeholder: e.Arg.Type().Underlying().Element})
		}
		return
	case *SubLink:
		v.subLink(e, c)
		return
	case *SubPlan:
		v.require(false, "a subquery is already planned")
	}
	MapChildren(e, func(child Expr) Expr {
		v.expr(child, c)
		return child
	})
	v.argumentTypes(e)
}

func (v *validator) caseExpr(e *Case, c allowance) {
	if !v.require(e.Else != nil && len(e.Whens) > 0, "a CASE lacks branches") {
		return
	}
	inConditions := c
	if v.expr(e.Operand, c); e.Operand != nil {
		inConditions.placeholder = e.Operand.Type()
	}
	v.expr(e.Else, c)
	for _, when := range e.Whens {
		v.condition(when.Condition, inConditions)
		v.expr(when.Result, c)
		v.hasType(when.Result, e.Else.Type(), "a result of CASE")
	}
}

func (v *validator) subLink(e *SubLink, c allowance) {
	start := len(v.scope)
	for _, binding := range e.Bindings {
		v.expr(binding.Value, c)
	}
	for _, binding := range e.Bindings {
		v.introduce(Column{ID: binding.ID, Type: binding.Value.Type()})
	}
	v.query(e.Query)
	v.leave(start)
	switch e.Kind {
	case AnyLink, AllLink, RowLink:
		v.matches(e.Columns, visibleExprs(e.Query), "a subquery's test")
		v.introduce(e.Columns...)
		v.require(e.Test != nil, "a subquery lacks its test")
		v.condition(e.Test, c)
		v.leave(start)
	case ScalarLink:
		v.matches([]Column{{Type: e.Result}}, visibleExprs(e.Query), "a scalar subquery")
	}
}

func (v *validator) argumentTypes(e Expr) {
	all := func(args []Expr, t *datum.Type, what string) {
		for _, arg := range args {
			v.hasType(arg, t, what)
		}
	}
	switch e := e.(type) {
	case *And:
		all(e.Args, datum.Bool, "an argument of AND")
	case *Or:
		all(e.Args, datum.Bool, "an argument of OR")
	case *Not:
		v.hasType(e.Arg, datum.Bool, "the argument of NOT")
	case *Coalesce:
		all(e.Args, e.Type(), "an argument of COALESCE")
	case *Extreme:
		all(e.Args, e.Type(), "an argument of LEAST or GREATEST")
	case *Call:
		v.arguments(e.Args, e.Func.Args, e.Func.Variadic, e.Func.Name)
	case *OpCall:
		v.arguments(e.Args, e.Op.Function.Args, false, e.Op.Name)
	case *DistinctTest:
		v.arguments([]Expr{e.Left, e.Right}, e.Equal.Function.Args, false, e.Equal.Name)
	case *RowExpr:
		v.require(len(e.Fields) == len(e.Result.Fields), "a row has not the fields of its type")
	}
}

// arguments checks what evaluation relies on: that values are held in the way that the function expects.
func (v *validator) arguments(args []Expr, declared []*datum.Type, variadic bool, name string) {
	if !v.require(variadic || len(args) == len(declared), "%s has %d arguments", name, len(args)) || v.fault != nil {
		return
	}
	for i := range min(len(args), len(declared)) {
		v.require(declared[i].Class == datum.ClassPseudo || declared[i].Kind == args[i].Type().Kind,
			"argument %d of %s has type %s, not %s", i+1, name, args[i].Type(), declared[i])
	}
}
