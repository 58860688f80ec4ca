// Package qopt is PostgreSQL's query pipeline as a library: it parses, rewrites, plans and runs SQL on
// an in-memory database, and lets every stage be seen, replaced and measured.
//
//	SQL ─ parse ─ analyze ─ rules, views ─ set operations ─ simplify ─ join search ─ plan ─ execute
//	      querytree         rewrite        setops           rewrite    planner, geqo        executor
//	                                                                   selectivity
//
// A [Database] is loaded from scripts, dumps, CSV files or a snapshot of a server. A [Session] runs
// statements on it, and [Session.Trace] returns what each stage made of one. The Register methods of
// a Database add types, functions, rules and search strategies written in Go.
//
// A failed statement or input is a [github.com/qopt/qopt/sqlerr.Error], with PostgreSQL's SQLSTATE and its place.
// Package viz draws a trace, corpus runs experiments, and cli is the command.
package qopt
