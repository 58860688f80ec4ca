package selectivity_test

import (
	"fmt"
	"math/rand/v2"
	"strings"
)

// generator writes random queries on the parity data.
type generator struct{ *rand.Rand }

// column is an expression on a table, with @ for the alias, and a source of values in and around its range.
type column struct {
	text  string
	value func(generator) string
}

func number(text string, low, high int) column {
	return column{text, func(g generator) string { return fmt.Sprint(low + g.IntN(high-low+1)) }}
}

func day(text string, from, years int) column {
	return column{text, func(g generator) string {
		return fmt.Sprintf("'%d-%d-%d'", from+g.IntN(years), 1+g.IntN(12), 1+g.IntN(28))
	}}
}

func oneOf(text string, values ...string) column {
	return column{text, func(g generator) string { return "'" + pick(g, values) + "'" }}
}

type table struct {
	name string
	// keys are integers that tables are joined on, and texts are matched with patterns.
	keys, texts, others []column
}

var tables = []table{
	{
		"customer",
		[]column{number("@.id", -50, 3050), number("@.region", 0, 31), number("@.zip", -1, 61)},
		[]column{
			oneOf("@.name", "Ada 5", "Ben", "Cy 77", "Dora 123", "Émile 4", "fay 8", "Z"), oneOf("lower(@.name)", "ada 1", "eli 40", "gus"),
			oneOf("@.city", "city1", "city17", "city29", "city"), oneOf("@.country", "c0", "c1", "c2"),
		},
		[]column{
			oneOf("@.level", "basic", "plus", "gold"), number("@.score", 0, 100), number("@.balance", -250, 1850), number("@.weight", 0, 1000),
			day("@.born", 1949, 57), day("@.seen", 2019, 4), oneOf("@.wait", "1 hour", "5 days", "20 days", "1 month"), oneOf("@.active", "t", "f"),
		},
	},
	{
		"purchase",
		[]column{number("@.id", -50, 6050), number("@.customer", 0, 3000), number("@.coupon", 0, 300), number("@.channel", 0, 3)},
		[]column{oneOf("@.status", "open", "paid", "sent", "lost", "void")},
		[]column{day("@.day", 2020, 3), number("@.amount", 0, 510)},
	},
	{"line", []column{number("@.purchase", 0, 1900), number("@.product", 0, 460), number("@.quantity", 0, 10)}, nil, nil},
	{"region", []column{number("@.id", 0, 31)}, []column{oneOf("@.name", "Region 1", "Region 25"), oneOf("@.code", "B1", "K10", "X")}, nil},
	{"event", []column{number("@.customer", 0, 2000), number("@.kind", 0, 5)}, nil, nil},
	{"unanalyzed", []column{number("@.a", 0, 9)}, []column{oneOf("@.b", "ab", "xyz")}, nil},
}

func pick[T any](g generator, items []T) T { return items[g.IntN(len(items))] }

func (g generator) column(t table) column {
	return pick(g, append(append(append([]column(nil), t.keys...), t.texts...), t.others...))
}

func (g generator) condition(t table, depth int) string {
	c := g.column(t)
	switch form := g.IntN(12); {
	case form < 2 && depth > 0:
		return "(" + g.condition(t, depth-1) + pick(g, []string{" OR ", " OR ", " AND "}) + g.condition(t, depth-1) + ")"
	case form < 3 && depth > 0:
		return "NOT " + g.condition(t, depth-1)
	case form < 4:
		return c.text + pick(g, []string{" IS NULL", " IS NOT NULL"})
	case form < 5:
		return fmt.Sprintf("%s BETWEEN %s AND %s", c.text, c.value(g), c.value(g))
	case form < 6:
		return fmt.Sprintf("%s %s (%s, %s, %s)", c.text, pick(g, []string{"IN", "NOT IN"}), c.value(g), c.value(g), c.value(g))
	case form < 8 && len(t.texts) > 0:
		return g.pattern(pick(g, t.texts))
	}
	return c.text + pick(g, []string{" = ", " = ", " <> ", " < ", " <= ", " > ", " >= "}) + c.value(g)
}

func (g generator) pattern(c column) string {
	value := []rune(strings.Trim(c.value(g), "'"))
	part := string(value[:1+g.IntN(len(value))])
	forms := []string{"LIKE '%s%%'", "LIKE '%%%s'", "NOT LIKE '%s_%%'", "ILIKE '%s%%1'", "~ '^%s'", "~ '%s.*[0-5]$'", "!~* '^%s+'"}
	return c.text + " " + fmt.Sprintf(pick(g, forms), part)
}

func as(alias, text string) string { return strings.ReplaceAll(text, "@", alias) }

func (g generator) conditions(t table, alias string, most int) string {
	text := "true"
	for range g.IntN(most + 1) {
		text += " AND " + g.condition(t, 2)
	}
	return as(alias, text)
}

func (g generator) query() string {
	a, b := pick(g, tables), pick(g, tables)
	on := as("a", pick(g, a.keys).text) + pick(g, []string{" = ", " = ", " = ", " = ", " <> ", " < "}) + as("b", pick(g, b.keys).text)
	from, where := a.name+" a", g.conditions(a, "a", 3)
	keys := as("a", g.column(a).text+", "+g.column(a).text)
	switch g.IntN(8) {
	case 0, 1:
		from += fmt.Sprintf(" %s %s b ON %s AND %s", pick(g, []string{"JOIN", "LEFT JOIN"}), b.name, on, g.conditions(b, "b", 1))
		keys += as("b", ", "+g.column(b).text)
	case 2, 3:
		where += fmt.Sprintf(" AND %s (SELECT FROM %s b WHERE %s AND %s)", pick(g, []string{"EXISTS", "NOT EXISTS"}), b.name, on, g.conditions(b, "b", 1))
	}
	return fmt.Sprintf("SELECT %s%s FROM %s WHERE %s", pick(g, []string{"", "", "DISTINCT "}), keys, from, where)
}
