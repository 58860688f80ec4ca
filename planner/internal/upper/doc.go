// Package upper plans everything above the joins, and puts a statement's plan together.
//
// Each query level goes through the same stages, and each stage keeps the steps that no other beats:
//
//	sublinks and CTEs → joins → grouping → windows → DISTINCT → ORDER BY → locks → LIMIT → Modify
//
// Package paths does the joins, and calls back for the queries in their range entries.
//
// A step is a costed way to produce a stage's rows. Its layout lists the expressions that it yields, as
// the query wrote them. Only the winning steps become plan nodes, and only then is each expression
// rewritten to read by id whatever the node below has computed.
package upper
