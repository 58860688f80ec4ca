package deparse

import (
	"slices"

	"github.com/qopt/qopt/catalog"
	"github.com/qopt/qopt/internal/quote"
	qt "github.com/qopt/qopt/querytree"
)

func (p *printer) subLink(e *qt.SubLink) fragment {
	for _, b := range e.Bindings {
		p.define(b.ID, column{fragment: p.expr(b.Value)})
	}
	switch e.Kind {
	case qt.ExistsLink:
		return atom("EXISTS " + block(p.query(e.Query, nil)))
	case qt.ScalarLink:
		return atom(block(p.query(e.Query, nil)))
	case qt.ArrayLink:
		return atom("ARRAY" + block(p.query(e.Query, nil)))
	}
	left, op := comparison(e)
	if op == nil {
		return p.generalTest(e)
	}
	operand := p.applied("", left...).text
	if len(left) == 1 {
		operand = p.expr(left[0]).at(additionLevel)
	}
	if row, ok := left[0].(*qt.RowExpr); ok && len(left) == 1 && isAnonymousRecord(row.Result) {
		// A bare ROW(…) would be compared with the subquery's columns one by one.
		operand = "ROW(" + operand + ")"
	}
	test := words(p.operatorName(op), when(e.Kind != qt.RowLink, quantifier(e.Kind == qt.AllLink)))
	switch {
	case test == "= ANY":
		test = "IN"
	case e.Kind == qt.RowLink && len(left) == 1:
		operand = p.applied("ROW", left...).text
	}
	return p.compound(comparisonLevel, operand, test, block(p.query(e.Query, nil)))
}

// comparison takes a sublink's test apart into its left operands and its operator, if SQL can write it so.
func comparison(e *qt.SubLink) ([]qt.Expr, *catalog.Operator) {
	var left, right []qt.Expr
	var ops []*catalog.Operator
	terms := []qt.Expr{e.Test}
	switch test := e.Test.(type) {
	case *qt.RowCompare:
		left, right, ops, terms = test.Left, test.Right, test.Ops, nil
	case *qt.And:
		terms = test.Args
	case *qt.Or:
		terms = test.Args
	}
	for _, term := range terms {
		call, ok := term.(*qt.OpCall)
		if !ok || len(call.Args) != 2 {
			return nil, nil
		}
		left, right, ops = append(left, call.Args[0]), append(right, call.Args[1]), append(ops, call.Op)
	}
	isColumn := func(e qt.Expr, c qt.Column) bool { return qt.Equal(withoutImplicitCasts(e), c.Ref()) }
	otherName := func(op *catalog.Operator) bool { return op.Name != ops[0].Name }
	if len(ops) == 0 || !slices.EqualFunc(right, e.Columns, isColumn) || slices.ContainsFunc(ops, otherName) {
		return nil, nil
	}
	// A row's "=" is an AND of its fields' and its "<>" an OR. No other combination has a syntax.
	_, isOr := e.Test.(*qt.Or)
	if len(terms) > 1 && ops[0].Name != when(isOr, "<>")+when(!isOr, "=") {
		return nil, nil
	}
	return left, ops[0]
}

// generalTest writes a sublink with any test at all, by computing the test inside the subquery.
func (p *printer) generalTest(e *qt.SubLink) fragment {
	defer p.aliases.scope()()
	alias, names := p.aliases.claim("subquery"), distinctNames(e.Columns)
	p.defineColumns(alias, e.Columns, names)
	tested := block(lines("SELECT "+p.text(e.Test), "FROM "+block(p.query(e.Query, names))+" "+quote.Identifier(alias)))
	if e.Kind == qt.RowLink {
		return atom(tested)
	}
	return p.compound(comparisonLevel, "true =", quantifier(e.Kind == qt.AllLink), tested)
}
