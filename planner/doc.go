// Package planner chooses the plan for a query, by PostgreSQL 15's plan space and costs.
//
// [Plan] is the whole stage. Three parts of it can be replaced through [JoinOptions], in any
// combination: the [Enumerator] that searches join orders, the [Estimator] that counts the rows of
// sub-joins, and the [CostModel] that compares them.
package planner
