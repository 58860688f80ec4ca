package qopt

import "github.com/qopt/qopt/planner"

// builtinEstimators has the values of qopt.estimator.
func builtinEstimators() strategies[planner.Estimator] {
	return strategies[planner.Estimator]{
		"postgres": always[planner.Estimator](nil),
	}
}
