package viz

import (
	"fmt"
	"slices"
	"strings"

	"github.com/qopt/qopt/catalog"
	"github.com/qopt/qopt/internal/quote"
	qt "github.com/qopt/qopt/querytree"
	"github.com/qopt/qopt/querytree/deparse"
	"github.com/qopt/qopt/viz/internal/scene"
)

// clause is a part of a query, as lines of SQL.
type clause struct {
	title string
	lines []string
	// exprs are what the lines show.
	exprs []qt.Expr
}

// namer writes a statement's expressions, with each column under its relation's alias and each
// subquery as a number.
type namer struct {
	names   deparse.Options
	columns map[qt.ColumnID]string
	// bound has what a query computes for its subqueries, such as an aggregate of its rows.
	bound map[qt.ColumnID]qt.Expr
	// read has the columns that some expression reads.
	read map[qt.ColumnID]bool
	// sublinks are in the order that they were first written.
	sublinks []*qt.SubLink
}

func newNamer(q *qt.Query, names deparse.Options) *namer {
	n := &namer{names: names, columns: map[qt.ColumnID]string{}, bound: map[qt.ColumnID]qt.Expr{}, read: map[qt.ColumnID]bool{}}
	n.names.Column = n.column
	n.names.SubPlan = n.subquery
	entry := func(item qt.FromItem) {
		if e, ok := item.(*qt.RangeEntry); ok {
			if _, combines := e.Source.(*qt.SetOpSource); combines {
				n.define("", e.Columns)
			} else {
				n.define(e.Alias, e.Columns)
			}
		}
	}
	qt.Visitor{From: entry, Expr: n.see, Query: func(q *qt.Query) {
		if q.Modify != nil {
			if entry(q.Modify.Table); q.Modify.OnConflict != nil {
				n.define("excluded", q.Modify.OnConflict.Excluded)
			}
		}
	}}.Visit(q)
	return n
}

func (n *namer) column(id qt.ColumnID) string {
	if value, ok := n.bound[id]; ok {
		return n.text(value)
	}
	return n.columns[id]
}

func (n *namer) define(alias string, columns []qt.Column) {
	for _, column := range columns {
		if n.columns[column.ID] = quote.Identifier(column.Name); alias != "" {
			n.columns[column.ID] = quote.Identifier(alias) + "." + n.columns[column.ID]
		}
	}
}

func (n *namer) see(e qt.Expr) {
	switch e := e.(type) {
	case *qt.ColumnRef:
		n.read[e.ID] = true
	case *qt.SubLink:
		n.define("subquery", e.Columns)
		for _, binding := range e.Bindings {
			n.bound[binding.ID] = binding.Value
		}
	}
}

func (n *namer) number(link *qt.SubLink) int {
	if at := slices.IndexFunc(n.sublinks, func(other *qt.SubLink) bool { return other.Query == link.Query }); at >= 0 {
		return at + 1
	}
	n.sublinks = append(n.sublinks, link)
	return len(n.sublinks)
}

func (n *namer) text(e qt.Expr) string {
	// A SubPlan is the one node whose text the caller of deparse supplies.
	return deparse.Expr(qt.Transform(e, func(e qt.Expr) qt.Expr {
		link, ok := e.(*qt.SubLink)
		if !ok {
			return e
		}
		return &qt.SubPlan{Kind: link.Kind, Plan: n.number(link), Test: link.Test, Result: link.Result}
	}), n.names)
}

func (n *namer) subquery(call *qt.SubPlan) string {
	name := fmt.Sprint("subquery ", call.Plan)
	switch call.Kind {
	case qt.ExistsLink:
		return "EXISTS (" + name + ")"
	case qt.AnyLink:
		return n.quantified(call, "ANY", name)
	case qt.AllLink:
		return n.quantified(call, "ALL", name)
	case qt.RowLink:
		return "(" + deparse.Expr(call.Test, n.names) + " for the row of " + name + ")"
	case qt.ArrayLink:
		return "ARRAY(" + name + ")"
	}
	return "(" + name + ")"
}

// quantified writes x = ANY (subquery) if the test has that form, and otherwise spells the test out.
func (n *namer) quantified(call *qt.SubPlan, quantifier, name string) string {
	test, columns := deparse.Expr(call.Test, n.names), n.sublinks[call.Plan-1].Columns
	if len(columns) == 1 {
		if left, plain := strings.CutSuffix(test, " "+n.columns[columns[0].ID]); plain {
			return fmt.Sprintf("(%s %s (%s))", left, quantifier, name)
		}
	}
	return fmt.Sprintf("(%s for %s rows of %s)", test, quantifier, name)
}

func (c *clause) add(n *namer, before string, e qt.Expr, after string) {
	if e != nil {
		c.lines, c.exprs = append(c.lines, before+n.text(e)+after), append(c.exprs, e)
	}
}

func (n *namer) condition(title string, condition qt.Expr) clause {
	c := clause{title: title}
	for i, e := range qt.Conjuncts(condition) {
		before, after := "", ""
		if _, isOr := e.(*qt.Or); isOr && e != condition {
			before, after = "(", ")"
		}
		if i > 0 {
			before = "AND " + before
		}
		c.add(n, before, e, after)
	}
	return c
}

func (n *namer) keys(title string, q *qt.Query, keys []qt.SortKey) clause {
	c := clause{title: title}
	for _, key := range keys {
		c.add(n, "", q.Target(key.Target).Expr, map[bool]string{true: " DESC"}[key.Descending])
	}
	return c
}

func (n *namer) targets(q *qt.Query) clause {
	c := clause{title: "SELECT"}
	if q.Modify != nil {
		c.title = "RETURNING"
	} else if len(q.Distinct) > 0 && !q.DistinctOn {
		c.title = "SELECT DISTINCT"
	}
	for _, target := range q.Visible() {
		name := quote.Identifier(target.Name)
		if ref, ok := target.Expr.(*qt.ColumnRef); ok && strings.HasSuffix("."+n.columns[ref.ID], "."+name) || target.Name == "?column?" {
			c.add(n, "", target.Expr, "")
		} else {
			c.add(n, "", target.Expr, " AS "+name)
		}
	}
	return c
}

func (n *namer) assignments(title string, table *qt.RangeEntry, set []qt.Assignment) clause {
	c := clause{title: title}
	for _, assignment := range set {
		c.add(n, quote.Identifier(table.Columns[assignment.Position].Name)+" = ", assignment.Value, "")
	}
	return c
}

func (n *namer) changes(m *qt.Modify, command catalog.Command) []clause {
	all := []clause{n.assignments("SET", m.Table, m.Set)}
	if command == catalog.Insert {
		all[0].title = "VALUES"
	}
	if conflict := m.OnConflict; conflict != nil && len(conflict.Set) == 0 {
		all = append(all, clause{title: "ON CONFLICT", lines: []string{"DO NOTHING"}})
	} else if conflict != nil {
		update := n.assignments("ON CONFLICT SET", m.Table, conflict.Set)
		update.add(n, "WHERE ", conflict.Where, "")
		all = append(all, update)
	}
	for _, check := range m.Checks {
		all = append(all, n.condition("CHECK OPTION of "+check.View, check.Condition))
	}
	return all
}

// clauses returns all of a query but WITH and FROM, in SQL's order and without the empty ones.
func (n *namer) clauses(q *qt.Query) []clause {
	var all []clause
	if q.Modify != nil {
		all = n.changes(q.Modify, q.Command)
	}
	if q.SetOp() == nil {
		all = append(all, n.targets(q))
	}
	if q.DistinctOn {
		all = append(all, n.keys("DISTINCT ON", q, q.Distinct))
	}
	grouping := n.keys("GROUP BY", q, q.GroupBy)
	if q.GroupingSets != nil {
		grouping.lines = append(grouping.lines, fmt.Sprintf("in %d grouping sets", len(q.GroupingSets)))
	}
	all = append(all, n.condition("WHERE", q.Where), grouping, n.condition("HAVING", q.Having))
	for _, window := range q.Windows {
		all = append(all, n.keys("WINDOW PARTITION BY", q, window.PartitionBy), n.keys("WINDOW ORDER BY", q, window.OrderBy))
	}
	limit, offset := clause{title: "LIMIT"}, clause{title: "OFFSET"}
	limit.add(n, "", q.Limit, "")
	offset.add(n, "", q.Offset, "")
	all = append(all, n.keys("ORDER BY", q, q.OrderBy), limit, offset)
	return slices.DeleteFunc(all, func(c clause) bool { return len(c.lines) == 0 })
}

// inline returns the clause as lines that start with its title.
func (c clause) inline() []string {
	if len(c.lines) > 1 && !strings.HasPrefix(c.lines[1], "AND ") {
		return scene.List(c.title, c.lines)
	}
	lines := make([]string, len(c.lines))
	for i, line := range c.lines {
		if lines[i] = "  " + line; i == 0 {
			lines[i] = c.title + " " + line
		}
	}
	return lines
}
