// Package querytree is the tree that a statement has between parsing and planning.
//
// A [Query] holds the command, the join tree whose leaves are the range table, the target list,
// the qualifications, grouping and HAVING. A set operation is a kind of range entry.
//
// Two rules hold everywhere. Trees are immutable: [Rewriter] copies the nodes on the way to a change
// and shares the rest. And a column has one [ColumnID] for the whole statement, so nothing is
// renumbered when a subquery moves, and a correlated reference is an id from outside.
package querytree
