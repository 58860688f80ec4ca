package viz

import (
	"fmt"
	"slices"

	qt "github.com/qopt/qopt/querytree"
)

// scopedEntry is a range table entry with an alias that no other in its scope has.
type scopedEntry struct {
	*qt.RangeEntry
	alias string
}

// enter adds a query's entries to the scope. Rules and merged views can repeat an alias, which then gets a number.
func (d *treeDrawing) enter(q *qt.Query) {
	entries := q.RangeTable()
	if q.Modify != nil {
		entries = append([]*qt.RangeEntry{q.Modify.Table}, entries...)
	}
	for _, e := range entries {
		if _, combines := e.Source.(*qt.SetOpSource); combines || e.Alias == "" || len(e.Columns) == 0 || d.find(e.Columns[0].ID) >= 0 {
			continue
		}
		alias := unused(e.Alias, func(alias string) bool {
			return slices.ContainsFunc(d.scope, func(other scopedEntry) bool { return other.alias == alias })
		})
		d.scope = append(d.scope, scopedEntry{e, alias})
		d.Define(alias, e.Columns)
	}
}

// unused returns a name, with the lowest number that makes it one that is not taken.
func unused(name string, taken func(string) bool) string {
	candidate := name
	for n := 1; taken(candidate); n++ {
		candidate = fmt.Sprint(name, "_", n)
	}
	return candidate
}

// find returns the place in the scope of the entry that has a column, or -1.
func (d *treeDrawing) find(id qt.ColumnID) int {
	return slices.IndexFunc(d.scope, func(e scopedEntry) bool {
		return slices.ContainsFunc(e.Columns, func(column qt.Column) bool { return column.ID == id })
	})
}

func (d *treeDrawing) aliasOf(e *qt.RangeEntry) string {
	if len(e.Columns) > 0 {
		if at := d.find(e.Columns[0].ID); at >= 0 {
			return d.scope[at].alias
		}
	}
	return e.Alias
}
