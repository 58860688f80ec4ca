package querytree

// NewSubqueryEntry returns a range entry for a query's visible targets, with fresh column ids.
func NewSubqueryEntry(q *Query, alias string, ids *IDs) *RangeEntry {
	visible := q.Visible()
	columns := make([]Column, len(visible))
	for i, target := range visible {
		columns[i] = Column{ID: ids.Next(), Name: target.Name, Type: target.Expr.Type(), Modifier: ModifierOf(target.Expr)}
	}
	return &RangeEntry{Alias: alias, Columns: columns, Source: &SubquerySource{Query: q}}
}

// SelectAll returns the query that selects every column of an entry that has no dropped ones.
func SelectAll(entry *RangeEntry, ids *IDs) *Query {
	targets := make([]Target, len(entry.Columns))
	for i, column := range entry.Columns {
		targets[i] = Target{ID: ids.Next(), Name: column.Name, Expr: column.Ref()}
	}
	return &Query{From: []FromItem{entry}, Targets: targets}
}
