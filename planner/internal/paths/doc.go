// Package paths finds the best ways to compute one query level's join tree, and turns the winner into plan nodes.
//
// The terms, in the order in which a [Level] meets them:
//
//   - A source is a range entry, or a child of one that stands for several tables or queries.
//   - A clause is one condition, placed at the lowest set of entries at which it may be tested.
//   - A special join is an outer, semi or anti join: the limits that it puts on the join order.
//   - A class is a set of expressions that equalities make equal. It stands in for those equalities,
//     and yields one wherever two of its members meet.
//   - An [Order] is a list of classes that rows are sorted by.
//   - A [Rel] is a set of joined entries, with the [Path]s to it that no other path beats.
//   - A parameterized path reads columns of other entries, and runs as the inner side of a nested loop.
//   - A [Search] is the join builder that an enumerator drives.
//
// Paths whose costs are within 1% tie, and the first one stays. So candidates are tried in PostgreSQL's order
// throughout, and estimates that PostgreSQL makes once and reuses are made once here too.
package paths
