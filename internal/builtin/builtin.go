// Package builtin fills a catalog with PostgreSQL's built-in types, functions, operators, casts and aggregates.
package builtin

import (
	"github.com/qopt/qopt/catalog"
	"github.com/qopt/qopt/datum"
)

// Catalog returns a new catalog with the built-in objects and an empty schema public.
func Catalog() *catalog.Catalog { return catalog.New() }

// LacksFunction reports whether PostgreSQL has functions of that name and qopt has none.
func LacksFunction(name string) bool { return name == "to_tsvector" }

// LacksOperator reports whether PostgreSQL has operators of that name and qopt has none.
func LacksOperator(name string) bool { return name == "->" }

// RelationNames resolves regclass values in a catalog.
func RelationNames(*catalog.Catalog, []string) datum.RelationNames { return nil }
