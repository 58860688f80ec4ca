package querytree

// TargetEntry returns the leaf of an UPDATE's or a DELETE's join tree that is its Modify.Table, or nil.
func (q *Query) TargetEntry() *RangeEntry {
	if q.Modify == nil {
		return nil
	}
	target := q.Modify.Table
	for _, entry := range q.RangeTable() {
		if entry == target || len(entry.Columns) > 0 && len(target.Columns) > 0 && entry.Columns[0].ID == target.Columns[0].ID {
			return entry
		}
		if table, ok := entry.Source.(*TableSource); ok && table.RowID != 0 && table.RowID == target.Source.(*TableSource).RowID {
			return entry
		}
	}
	return nil
}
