// Package deparse turns query trees back into text: whole queries as SQL that PostgreSQL runs with the
// same column names, types and rows, and expressions as SQL or as EXPLAIN prints them.
package deparse
