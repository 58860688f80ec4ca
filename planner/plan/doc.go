// Package plan defines the plans that the planner builds and the executor runs.
//
// Nodes pass columns by id. A node's expressions read the columns that it produces itself (a scan's
// table columns, an aggregation's results) and those in its inputs' Output. Any other id is a
// parameter, bound by an enclosing nested loop or subplan.
package plan
