package rewrite

import (
	"slices"

	"github.com/qopt/qopt/datum"
	qt "github.com/qopt/qopt/querytree"
)

// connective folds an AND, which false decides, or an OR, which true does. It opens nested ones of its kind.
func (f *folder) connective(e qt.Expr, args []qt.Expr, decisive bool) qt.Expr {
	decided := false
	folded, changed := mapped(args, func(arg qt.Expr) qt.Expr {
		if !decided {
			arg = f.fold(arg)
			decided = isConstant(arg, decisive)
		}
		return arg
	})
	if decided {
		return qt.NewBool(decisive)
	}
	open, join := qt.Conjuncts, qt.AndOf
	if decisive {
		open, join = qt.Disjuncts, qt.OrOf
	}
	reducible := func(i int) bool {
		// One NULL stays, as the last argument.
		keptNull := i == len(folded)-1 && isNullConstant(folded[i])
		return is[*qt.Const](folded[i]) && !keptNull || decisive && is[*qt.Or](folded[i]) || !decisive && is[*qt.And](folded[i])
	}
	for i := 0; i < len(folded) && !changed; i++ {
		changed = reducible(i)
	}
	if !changed {
		return e
	}
	kept := open(folded...)
	unknown := slices.ContainsFunc(kept, isNullConstant)
	if kept = slices.DeleteFunc(kept, func(arg qt.Expr) bool { return is[*qt.Const](arg) }); unknown {
		kept = append(kept, qt.NewNull(datum.Bool))
	}
	if len(kept) == 0 {
		return qt.NewBool(!decisive)
	}
	return join(kept...)
}

func (f *folder) caseExpr(e *qt.Case) qt.Expr {
	next := qt.Case{Else: e.Else}
	outer, inner := f.operand, f.operand
	if e.Operand != nil {
		next.Operand = f.fold(e.Operand)
		if inner, _ = next.Operand.(*qt.Const); inner != nil {
			next.Operand = nil
		}
	}
	for _, when := range e.Whens {
		f.operand = inner
		condition := f.fold(when.Condition)
		f.operand = outer
		if isConstant(condition, true) {
			next.Else = when.Result
			break
		}
		if !is[*qt.Const](condition) {
			next.Whens = append(next.Whens, qt.When{Condition: condition, Result: f.fold(when.Result)})
		}
	}
	switch next.Else = f.fold(next.Else); {
	case len(next.Whens) == 0:
		return next.Else
	case next.Operand == e.Operand && next.Else == e.Else && slices.Equal(next.Whens, e.Whens):
		return e
	}
	return &next
}

func (f *folder) coalesce(e *qt.Coalesce) qt.Expr {
	var kept []qt.Expr
	for _, arg := range e.Args {
		if arg = f.fold(arg); isNullConstant(arg) {
			continue
		}
		if kept = append(kept, arg); is[*qt.Const](arg) {
			break
		}
	}
	switch {
	case len(kept) == 0:
		return qt.NewNull(e.Type())
	case is[*qt.Const](kept[0]):
		return kept[0]
	case slices.Equal(kept, e.Args):
		return e
	}
	return &qt.Coalesce{Args: kept}
}
