package deparse

import qt "github.com/qopt/qopt/querytree"

// precedence is how tightly a construct binds in PostgreSQL's grammar.
type precedence uint8

const (
	orLevel precedence = iota
	andLevel
	notLevel
	isLevel
	comparisonLevel
	likeLevel
	operatorLevel
	additionLevel
	multiplicationLevel
	powerLevel
	signLevel
	castLevel
	atomLevel
)

// fragment is the text of an expression, and the precedence of its outermost construct.
type fragment struct {
	text  string
	level precedence
}

func atom(text string) fragment { return fragment{text, atomLevel} }

// at returns the text for a place that needs at least a given precedence.
func (f fragment) at(level precedence) string {
	if f.level < level {
		return "(" + f.text + ")"
	}
	return f.text
}

// compound makes a fragment of an operator and its operands. EXPLAIN puts each in parentheses.
func (p *printer) compound(level precedence, parts ...string) fragment {
	if p.explain {
		return atom("(" + words(parts...) + ")")
	}
	return fragment{words(parts...), level}
}

func (p *printer) text(e qt.Expr) string { return p.expr(e).text }

func (p *printer) texts(exprs []qt.Expr) []string { return each(exprs, p.text) }

// operand writes e beside an operator that does not associate with it.
func (p *printer) operand(e qt.Expr, beside precedence) string { return p.expr(e).at(beside + 1) }

func binaryLevel(operator string) precedence {
	switch operator {
	case "=", "<>", "<", "<=", ">", ">=":
		return comparisonLevel
	case "+", "-":
		return additionLevel
	case "*", "/", "%":
		return multiplicationLevel
	case "^":
		return powerLevel
	}
	return operatorLevel
}
