// Package catalog holds everything that a database knows: relations with their indexes, statistics,
// rules and rows, and types, functions, operators, operator classes and casts. Built-in objects are
// entered the same way as a user's.
//
// Objects never change once entered. To alter one, put a changed copy into a Clone of the catalog:
// readers of the old catalog are undisturbed, and discarding the clone undoes the change.
package catalog
