// Package joinorder holds join enumerators from the literature, and ways to combine them.
// Exhaustive search by size is planner.DPSize, and the genetic search is package geqo.
//
// The heuristics can run into a dead end among outer and lateral joins, and then return planner.ErrNoOrder.
// A [Fallback] turns to another enumerator on that, and when the budget is spent.
package joinorder
