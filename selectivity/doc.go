// Package selectivity estimates how many rows pass a condition, as PostgreSQL 15 does.
//
// [Analyze] computes a table's statistics. An [Estimator] reads them for one query level, which the
// planner describes by a [Scope], and gives the selectivity of clauses, the number of groups, and the
// figures that hash and merge joins are costed by.
//
// Nothing here knows an operator by its name. Its catalog entry names a restriction estimator and a
// join estimator, a function's names a [Support] function, and a [Registry] finds them. While an
// Estimator is recording, each of them writes its reasoning into a [Derivation].
package selectivity
