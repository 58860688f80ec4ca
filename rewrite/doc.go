// Package rewrite holds the two rewriting stages.
//
// ApplyRules is PostgreSQL's rule system. It gives a statement its meaning: it fills in defaults, fires
// the rules of the relation that the statement changes, redirects changes of simple views to their
// tables, and expands the views that are read. One statement can become any number of queries.
//
// Simplify runs a table of named rules over one of those queries. Each keeps the result and makes the
// query easier to plan, so any of them can be switched off.
package rewrite
