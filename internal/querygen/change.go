package querygen

import "fmt"

// Change returns an INSERT, UPDATE or DELETE, and the table that it changes.
func (g *Generator) Change() (sql, table string) {
	g.startStatement()
	target := pick(g, g.tables...)
	own := scope(target.as("target"))
	switch g.between(1, 4) {
	case 1:
		source := g.query(nil, []kind{integer, text})
		// These tables take rows without an id.
		target.name = pick(g, "t3", "ranged", "parent")
		sql = fmt.Sprintf("INSERT INTO %s AS target (i, s) SELECT c1, left(c2, 9) FROM (%s) source", target.name, source)
	case 2:
		target.name = pick(g, "t1", "t2", "t3")
		action := pick(g, "NOTHING", "UPDATE SET i = target.j + excluded.i WHERE "+g.condition(own))
		sql = fmt.Sprintf("INSERT INTO %s AS target (id, i) SELECT c1, max(c2) FROM (%s) source WHERE c1 IS NOT NULL GROUP BY c1 ON CONFLICT (id) DO %s",
			target.name, g.query(nil, []kind{integer, integer}), action)
	case 3:
		// The new values come from the target alone, since several rows of FROM may match it.
		sql = fmt.Sprintf("UPDATE %s target SET i = %s, s = left(%s, 9)%s", target.name, g.expr(own, integer, 2), g.expr(own, text, 1), g.changedRows("FROM", own))
	default:
		sql = fmt.Sprintf("DELETE FROM %s target%s", target.name, g.changedRows("USING", own))
	}
	if g.chance(50) {
		sql += " RETURNING " + listOf(g.values(own, g.kinds(3)))
	}
	return sql, target.name
}

func (g *Generator) changedRows(keyword string, own scope) string {
	if g.chance(50) {
		return " WHERE " + g.condition(own)
	}
	from, columns := g.joinTree(nil, nil)
	return fmt.Sprintf(" %s %s WHERE %s", keyword, from, g.link(own, columns))
}
