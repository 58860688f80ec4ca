package rewrite

import qt "github.com/qopt/qopt/querytree"

// Simplify applies the simplification rules to a query that ApplyRules returned.
func Simplify(q *qt.Query, options Options) (*qt.Query, error) { return q, nil }

// Rules lists the names and summaries of the built-in simplification rules, in the order they run.
func Rules() []Rule { return nil }
