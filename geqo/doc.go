// Package geqo orders joins by a steady-state genetic algorithm, as PostgreSQL's GEQO does.
//
// A tour is a permutation of the relations, and its fitness is the cost of the plan that it decodes to.
// Each generation picks two parents by rank, crosses them, and lets the child replace the least fit tour.
//
// Three things go beyond PostgreSQL, and each can be switched off in [Enumerator]. Sub-joins are kept in a cache
// of bounded size. Tours are ranked by a sketch of their cost, and only the fittest are planned in full.
// The best of those is then polished by a local search.
package geqo
