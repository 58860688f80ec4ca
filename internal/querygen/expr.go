package querygen

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
)

// scope is what an expression may read. The nearest values come last, and are favoured.
type scope []value

var typeNames = [...]string{"int", "text", "numeric", "float8", "bool", "date", "int[]"}

// placeholders stand in a form for an expression of a kind, or with ? of the form's own kind.
var (
	placeholder  = regexp.MustCompile(`\$.`)
	placeholders = map[string]kind{"$i": integer, "$s": text, "$n": numeric, "$f": float, "$b": boolean, "$d": date, "$a": array}
)

var forms = [...][]string{
	integer: {"($i + $i)", "($i - $i)", "($i + 1)", "(($i % 5) * ($i % 4))", "($i % 3)", "($i / nullif($i, 0))", "abs($i)", "length($s)",
		"$b::int", "$n::int", "($d - $d)", "($a)[$i % 3]", "cardinality($a)", "$i::bigint", "twice($i::int)", "or_zero($i::int)", "matches($i::int)", "CASE $i WHEN 1 THEN $i WHEN $i THEN 2 END"},
	text:    {"left($s || $s, 6)", "upper($s)", "substr($s, 2)", "$i::text", "$s::varchar(1)", "left(concat($s, $i), 6)", "$s::char(2)::text"},
	numeric: {"($n + $n)", "($n - $i)", "round($n / 3, 2)", "abs($n)", "$i::numeric(20,2)"},
	float:   {"($f + $f)", "($f - $i)", "$i::float8", "abs($f)"},
	boolean: {"($b AND $b)", "($b AND $b)", "($b OR $b)", "($b OR $b)", "(NOT $b)", "($b IS NOT TRUE)", "($b IS FALSE)", "($b IS UNKNOWN)",
		"($i = ANY ($a))", "($i < ALL ($a))", "($a && $a)", "($s LIKE 'a%')", "($s NOT LIKE '_')", "($s ~ '^[ab]')", "($i = $n)", "($f < $i)", "($n = $f)",
		"(($i, $s) < ($i, $s))", "(($i, $i) = ($i, $i))", "(($i, $i) >= (2, 1))", "(($i, $i) IN ((1, 1), (2, $i)))", "(ROW($i, $s) IS NOT NULL)"},
	date:  {"($d + ($i % 9)::int)", "($d + interval '1 month')::date", "date_trunc('month', $d)::date"},
	array: {"ARRAY[$i::int, $i::int]", "($a || $i::int)", "($a)[1:2]"},
}

var (
	commonForms = []string{"coalesce($?, $?)", "coalesce($?, $?)", "nullif($?, $?)", "CASE WHEN $b THEN $? ELSE $? END", "CASE WHEN $b THEN $? END", "greatest($?, $?)", "least($?, $?)"}
	tests       = []string{"($? = $?)", "($? = $?)", "($? = $?)", "($? <> $?)", "($? < $?)", "($? >= $?)", "($? IS NULL)", "($? IS NOT NULL)",
		"($? IS DISTINCT FROM $?)", "($? IS NOT DISTINCT FROM $?)", "($? BETWEEN $? AND $?)", "($? IN ($?, $?, $?))", "($? NOT IN ($?, $?))"}
	comparisons = []string{"=", "=", "=", "<>", "<", "<=", ">", ">="}
)

func (g *Generator) literal(k kind) string {
	switch k {
	case integer:
		return fmt.Sprint(g.between(0, 6))
	case text:
		return pick(g, "'a'", "'b'", "'c'", "'ab'", "'A'", "''") + "::text"
	case numeric:
		return fmt.Sprintf("%.2f", float64(g.between(0, 8))/2)
	case float:
		return fmt.Sprintf("%.1f::float8", float64(g.between(0, 8))/2)
	case boolean:
		return pick(g, "true", "false")
	case date:
		return fmt.Sprintf("date '2020-0%d-0%d'", g.between(1, 2), g.between(1, 3))
	}
	return "'{" + list(g.between(0, 3), func(int) string { return pick(g, "0", "1", "2", "3", "NULL") }) + "}'::int[]"
}

// column returns a value in scope, or a constant if none is of the kind.
func (g *Generator) column(s scope, k kind) string {
	fitting := slices.DeleteFunc(slices.Clone(s), func(v value) bool { return v.kind != k })
	if len(fitting) == 0 {
		return g.literal(k)
	}
	if g.chance(50) {
		fitting = fitting[len(fitting)/2:]
	}
	return pick(g, fitting...).sql
}

func (g *Generator) expr(s scope, k kind, depth int) string {
	switch {
	case depth <= 0 && g.chance(2):
		return "NULL::" + typeNames[k]
	case depth <= 0 && g.chance(22):
		return g.literal(k)
	case depth <= 0:
		return g.column(s, k)
	case k == boolean && g.chance(35) && g.spend():
		return g.subqueryTest(s)
	case g.chance(12) && g.spend():
		return g.scalarSubquery(s, k)
	case k == boolean && g.chance(60):
		return g.fill(pick(g, tests...), s, g.anyKind(), depth-1)
	case g.chance(30):
		return g.fill(pick(g, commonForms...), s, k, depth-1)
	}
	return g.fill(pick(g, forms[k]...), s, k, depth-1)
}

// fill replaces a form's placeholders.
func (g *Generator) fill(form string, s scope, own kind, depth int) string {
	return placeholder.ReplaceAllStringFunc(form, func(name string) string {
		k, ok := placeholders[name]
		if !ok {
			k = own
		}
		if k == boolean && g.chance(70) {
			return g.expr(s, k, max(depth, 1))
		}
		return g.expr(s, k, g.between(0, depth))
	})
}

func (g *Generator) condition(s scope) string {
	conjuncts := make([]string, pick(g, 1, 1, 1, 2))
	for i := range conjuncts {
		if k := g.anyKind(); g.chance(25) {
			conjuncts[i] = g.column(s, k) + " " + pick(g, comparisons...) + " " + g.literal(k)
		} else {
			conjuncts[i] = g.expr(s, boolean, g.between(1, 2))
		}
	}
	return strings.Join(conjuncts, " AND ")
}

func (g *Generator) subqueryTest(s scope) string {
	kinds := g.kinds(pick(g, 1, 1, 2))
	if g.chance(40) {
		return fmt.Sprintf("(%sEXISTS (%s))", pick(g, "", "NOT "), g.query(s, kinds))
	}
	tested := list(len(kinds), func(i int) string { return g.expr(s, kinds[i], 0) })
	test := pick(g, "IN", "IN", "NOT IN", pick(g, comparisons...)+pick(g, " ANY", " ALL"))
	return fmt.Sprintf("((%s) %s (%s))", tested, test, g.query(pick(g, s, nil), kinds))
}

func (g *Generator) scalarSubquery(s scope, k kind) string {
	if g.chance(50) {
		from, own := g.fromWhere(s)
		// The cast keeps ANY from taking the subquery for its own.
		return fmt.Sprintf("(SELECT %s%s)::%s", g.aggregate(own, k), from, typeNames[k])
	}
	return fmt.Sprintf("((%s) ORDER BY 1%s LIMIT 1)::%s", g.unordered(s, []kind{k}), g.direction(), typeNames[k])
}

// aggregateForms do not depend on the order of the rows. The others need an ORDER BY, and so cannot have OVER.
var (
	aggregateForms = [...][]string{
		integer: {"count($i)", "count(*)", "sum($i::int)", "min($i)", "max($i)"},
		text:    {"min($s)", "max($s)"},
		numeric: {"sum($n)", "min($n)", "max($n)"},
		float:   {"sum($f::float8)", "max($f)"},
		boolean: {"bool_and($b)", "bool_or($b)"},
		date:    {"min($d)", "max($d)"},
		array:   {"min($a)", "max($a)"},
	}
	orderedForms = [...][]string{
		integer: {"count(DISTINCT $i)", "sum(DISTINCT $i::int)", "count(DISTINCT $s)"},
		text:    {"string_agg(DISTINCT $s, '')"},
		numeric: {"sum(DISTINCT $n)"},
		array:   {"array_agg(DISTINCT $i::int % 5)"},
	}
)

// aggregate reads the values of one query level only, so that it belongs to that level.
func (g *Generator) aggregate(own scope, k kind) string {
	switch {
	case g.chance(8):
		return g.fill(pick(g, "mode()", "percentile_disc(0.4)")+" WITHIN GROUP (ORDER BY $?)", own, k, 0)
	case g.chance(20) && len(orderedForms[k]) > 0:
		return g.fill(pick(g, orderedForms[k]...), own, k, 0)
	}
	return g.plainAggregate(own, k)
}

// anchoredAggregate reads a column for certain, so that it stays its own level's even inside a subquery.
func (g *Generator) anchoredAggregate(own scope, k kind) string {
	for range 10 {
		if call := g.aggregate(own, k); slices.ContainsFunc(own, func(v value) bool { return strings.Contains(call, v.sql) }) {
			return call
		}
	}
	return g.literal(k)
}

func (g *Generator) plainAggregate(own scope, k kind) string {
	// With OVER, the values may be aggregates themselves, which FILTER cannot read.
	columns := slices.DeleteFunc(slices.Clone(own), func(v value) bool { return strings.Contains(v.sql, "(") })
	return g.fill(pick(g, aggregateForms[k]...), own, k, 1) + g.fill(pick(g, "", "", "", " FILTER (WHERE $b)"), columns, k, 1)
}

// windowCall depends on a row's peers alone or, if positional, on its place in an order by all values.
func (g *Generator) windowCall(own scope, k kind, positional bool) string {
	partition := pick(g, "", "PARTITION BY "+pick(g, own...).sql)
	call, order := g.plainAggregate(own, k), "ORDER BY "+g.column(own, integer)+g.direction()
	bounds := pick(g, "1 PRECEDING AND 1 FOLLOWING", "UNBOUNDED PRECEDING AND 1 PRECEDING", "CURRENT ROW AND UNBOUNDED FOLLOWING", "1 FOLLOWING AND 2 FOLLOWING")
	bounds += pick(g, "", "", " EXCLUDE CURRENT ROW", " EXCLUDE GROUP", " EXCLUDE TIES")
	frame := pick(g, "", "RANGE BETWEEN "+bounds, "GROUPS BETWEEN "+bounds)
	switch {
	case positional:
		order, frame = order+", "+listOf(own), "ROWS BETWEEN "+bounds
		call = pick(g, call, g.fill(pick(g, "lag($?)", "lead($?, 2)", "first_value($?)", "last_value($?)", "nth_value($?, 2)"), own, k, 0))
		if k == integer {
			call = pick(g, call, "row_number()", "ntile(3)")
		}
	case k == integer && g.chance(35):
		call = pick(g, "rank()", "dense_rank()")
	case g.chance(25):
		order, frame = "", ""
	}
	return fmt.Sprintf("%s OVER (%s %s %s)", call, partition, order, frame)
}
