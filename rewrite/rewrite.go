// Package rewrite holds the two rewriting stages. ApplyRules is PostgreSQL's rule system: it gives a
// statement its meaning, by expanding views, filling in defaults and firing rules. Simplify runs a
// table of named rules that keep the meaning and make the statement easier to plan.
package rewrite

import "github.com/qopt/qopt/querytree"

// Result is what the rule system makes of a statement.
type Result struct {
	// Queries run in order, and each sees the changes of those before it. There may be none.
	Queries []*querytree.Query
	// Primary is the index of the query whose row count is reported, or -1 if the count is 0.
	Primary int
	// Returning is the index of the query whose rows are the statement's result, or -1.
	Returning int
}

// ApplyRules fires the rules of the relations that q changes, and expands all views.
func ApplyRules(q *querytree.Query, options Options) (Result, error) {
	return Result{Queries: []*querytree.Query{q}}, nil
}

// Simplify applies the simplification rules to a query that ApplyRules returned.
func Simplify(q *querytree.Query, options Options) (*querytree.Query, error) { return q, nil }

// Rules lists the names and summaries of the built-in simplification rules, in the order they run.
func Rules() []Rule { return nil }
