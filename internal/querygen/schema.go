package querygen

import "fmt"

const (
	largeTable = "large"
	// largeRows is enough for several batches.
	largeRows = 2500
)

// tableColumns are what every table has, with varying types.
var tableColumns = []value{
	{"id", integer}, {"i", integer}, {"j", integer}, {"s", text}, {"n", numeric}, {"f", float}, {"b", boolean}, {"d", date}, {"a", array},
}

// functions are of the kinds that the optimizer inlines, and of one that it does not.
var functions = []string{
	"CREATE FUNCTION twice(x int) RETURNS int LANGUAGE sql IMMUTABLE STRICT RETURN x + x",
	"CREATE FUNCTION or_zero(x int) RETURNS int LANGUAGE sql IMMUTABLE RETURN coalesce(x, 0)",
	"CREATE FUNCTION matches(x int) RETURNS bigint LANGUAGE sql STABLE AS 'SELECT count(*) FROM t1 WHERE i = x'",
	"CREATE FUNCTION related(x int) RETURNS TABLE (id int, n int) LANGUAGE sql STABLE AS 'SELECT id, coalesce(i, x) FROM t2 WHERE j = x OR id = 0'",
}

// Schema returns the statements that make and fill the database.
func (g *Generator) Schema() []string {
	statements := []string{
		g.createTable("t1", "PRIMARY KEY", ""),
		g.createTable("t2", "PRIMARY KEY", ""),
		g.createTable("t3", "UNIQUE", ""),
		g.createTable("t4", "NOT NULL", ""),
		g.createTable("empty", "", ""),
		g.createTable(largeTable, "PRIMARY KEY", ""),
		g.createTable("ranged", "", "PARTITION BY RANGE (i)"),
		"CREATE TABLE ranged_low PARTITION OF ranged FOR VALUES FROM (MINVALUE) TO (2)",
		"CREATE TABLE ranged_high PARTITION OF ranged FOR VALUES FROM (2) TO (5) PARTITION BY LIST (s)",
		"CREATE TABLE ranged_high_listed PARTITION OF ranged_high FOR VALUES IN ('a', 'b', NULL)",
		"CREATE TABLE ranged_high_rest PARTITION OF ranged_high DEFAULT",
		"CREATE TABLE ranged_rest PARTITION OF ranged DEFAULT",
		g.createTable("parent", "", ""),
		"CREATE TABLE child (CHECK (id < 20)) INHERITS (parent)",
	}
	for _, name := range []string{"t1", "t2", "t3", "t4", "ranged", "parent", "child"} {
		statements = append(statements, fmt.Sprintf("INSERT INTO %s VALUES %s", name, list(g.between(3, 14), g.tableRow)))
		g.tables = append(g.tables, relation{name, tableColumns})
	}
	statements = append(statements, fmt.Sprintf(`INSERT INTO %s SELECT g, nullif(g * 7 %% 11, 10), g / 40, nullif(chr(97 + g %% 13), 'm'), g %% 9 / 2.0,
		g %% 7 / 2.0, nullif(g %% 3, 2) = 0, date '2020-01-01' + g %% 45, ARRAY[g %% 4] FROM generate_series(0, %d) g`, largeTable, largeRows))
	g.relations = append(g.relations, g.tables...)
	g.relations = append(g.relations, relation{"ONLY parent", tableColumns}, relation{"empty", tableColumns})
	statements = append(statements, functions...)
	for range 20 {
		statements = append(statements, g.createIndex())
	}
	for _, name := range []string{"t1", "t3", "ranged", "parent", largeTable} {
		if g.chance(75) {
			statements = append(statements, "ANALYZE "+name)
		}
	}
	for _, name := range []string{"v1", "v2", "v3"} {
		g.budget, g.usedLarge = 1, true
		kinds := append([]kind{integer}, g.kinds(3)...)
		statements = append(statements, fmt.Sprintf("CREATE VIEW %s %s AS %s", name, pick(g, "", "", "WITH (security_barrier)"), g.query(nil, kinds)))
		g.relations = append(g.relations, resultOf(name, kinds))
	}
	return statements
}

func (g *Generator) createTable(name, key, suffix string) string {
	return fmt.Sprintf("CREATE TABLE %s (id int %s, i int, j %s, s %s, n numeric(12,2), f %s, b bool, d date, a int[]) %s",
		name, key, pick(g, "smallint", "int", "bigint"), pick(g, "text", "varchar(40)"), pick(g, "real", "float8"), suffix)
}

func (g *Generator) tableRow(id int) string {
	return fmt.Sprintf("(%d, %s)", id, list(len(tableColumns)-1, func(i int) string {
		if g.chance(18) {
			return "NULL"
		}
		return g.literal(tableColumns[i+1].kind)
	}))
}

func (g *Generator) createIndex() string {
	table := pick(g, pick(g, g.tables...).name, pick(g, g.tables...).name, largeTable)
	keys := list(g.between(1, 3), func(int) string {
		return pick(g, "id", "i", "i", "j", "j", "s", "n", "f", "b", "d", "(i + 1)", "upper(s)") + g.direction()
	})
	return fmt.Sprintf("CREATE INDEX ON %s (%s) %s", table, keys, pick(g, "", "", "", "", "INCLUDE (j)", "WHERE i > 2", "WHERE s IS NOT NULL", "WHERE b"))
}

func (g *Generator) direction() string {
	return pick(g, "", "", "", " DESC", " NULLS FIRST", " DESC NULLS LAST")
}
