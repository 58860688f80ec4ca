// Package sqlerr is the error that every stage of qopt reports: a message with PostgreSQL's SQLSTATE
// and, where known, the place in the source that caused it.
package sqlerr
