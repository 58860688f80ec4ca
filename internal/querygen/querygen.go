// Package querygen writes random databases and statements, to compare qopt with PostgreSQL.
//
// Each statement has exactly one right answer as a multiset of rows. So a LIMIT follows a total order,
// nothing can overflow or divide by zero, floats hold small halves, and equal numerics print alike.
package querygen

import (
	"fmt"
	"math/rand/v2"
	"strings"
)

// Generator makes the same SQL for the same seed and calls.
type Generator struct {
	random *rand.Rand
	// tables can be changed. Relations are those, the views and the WITH queries in scope.
	tables, relations []relation
	aliases           int
	// budget is the number of further subqueries and joins that the statement may have.
	budget int
	// usedLarge is set once the statement reads the one large table.
	usedLarge bool
}

// New returns a generator. Call Schema first.
func New(seed uint64) *Generator { return &Generator{random: rand.New(rand.NewPCG(seed, 0))} }

// kind is a family of types whose values can stand in for each other.
type kind int

const (
	integer kind = iota
	text
	numeric
	float
	boolean
	date
	array
)

// value is an expression, or a column's name.
type value struct {
	sql  string
	kind kind
}

type relation struct {
	name    string
	columns []value
}

// as returns the columns under an alias.
func (r relation) as(alias string) []value {
	columns := make([]value, len(r.columns))
	for i, column := range r.columns {
		columns[i] = value{alias + "." + column.sql, column.kind}
	}
	return columns
}

// resultOf describes a query whose columns are named c1, c2 and so on.
func resultOf(name string, kinds []kind) relation {
	r := relation{name: name}
	for i, k := range kinds {
		r.columns = append(r.columns, value{fmt.Sprint("c", i+1), k})
	}
	return r
}

func (g *Generator) chance(percent int) bool { return g.random.IntN(100) < percent }

// between includes both ends.
func (g *Generator) between(low, high int) int { return low + g.random.IntN(high-low+1) }

func pick[T any](g *Generator, choices ...T) T { return choices[g.random.IntN(len(choices))] }

// spend reports whether the statement may grow, and counts that it does.
func (g *Generator) spend() bool {
	g.budget--
	return g.budget >= 0
}

func (g *Generator) alias() string {
	g.aliases++
	return fmt.Sprint("r", g.aliases)
}

func (g *Generator) anyKind() kind {
	return pick(g, integer, integer, integer, integer, integer, text, text, numeric, float, boolean, date, array)
}

func (g *Generator) kinds(most int) []kind {
	kinds := make([]kind, g.between(1, most))
	for i := range kinds {
		kinds[i] = g.anyKind()
	}
	return kinds
}

// list joins count items by commas.
func list(count int, item func(i int) string) string {
	items := make([]string, count)
	for i := range items {
		items[i] = item(i)
	}
	return strings.Join(items, ", ")
}

func listOf(values []value) string {
	return list(len(values), func(i int) string { return values[i].sql })
}
