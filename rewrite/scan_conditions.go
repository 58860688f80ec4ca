package rewrite

import (
	"slices"

	qt "github.com/qopt/qopt/querytree"
)

// router finds the conditions of a query level that could be tested in the scan of one entry.
type router struct {
	// owner has the entry of every column of the level.
	owner  map[qt.ColumnID]*qt.RangeEntry
	wanted func(*qt.RangeEntry) bool
	take   func(*qt.RangeEntry, qt.Expr) bool
}

// routeConditions offers take each conjunct that reads one wanted entry and no other, and that would mean
// the same in that entry's scan. It returns q without those for which take returned true.
func routeConditions(q *qt.Query, wanted func(*qt.RangeEntry) bool, take func(*qt.RangeEntry, qt.Expr) bool) *qt.Query {
	entries := q.RangeTable()
	if !slices.ContainsFunc(entries, wanted) {
		return q
	}
	r := &router{owner: map[qt.ColumnID]*qt.RangeEntry{}, wanted: wanted, take: take}
	for _, entry := range entries {
		for _, column := range entry.Columns {
			r.owner[column.ID] = entry
		}
	}
	tree, _ := r.walk(joinTree(q))
	return withJoinTree(q, tree)
}

// walk also returns the wanted entries of an item that a condition above it can filter: those for
// which no outer join adds NULLs.
func (r *router) walk(item qt.FromItem) (qt.FromItem, []*qt.RangeEntry) {
	var open, filtered []*qt.RangeEntry
	switch node := item.(type) {
	case *qt.RangeEntry:
		if r.wanted(node) {
			open = append(open, node)
		}
	case *qt.FromList:
		if items, changed := mapped(node.Items, func(child qt.FromItem) qt.FromItem {
			child, entries := r.walk(child)
			open = append(open, entries...)
			return child
		}); changed {
			item = &qt.FromList{Items: items, Where: node.Where}
		}
		filtered = open
	case *qt.Join:
		left, leftOpen := r.walk(node.Left)
		right, rightOpen := r.walk(node.Right)
		item = withSides(node, left, right, node.On)
		switch node.Kind {
		case qt.InnerJoin, qt.SemiJoin:
			open = slices.Concat(leftOpen, rightOpen)
			filtered = open
		case qt.LeftJoin, qt.AntiJoin:
			open, filtered = leftOpen, rightOpen
		case qt.RightJoin:
			open, filtered = rightOpen, leftOpen
		}
	}
	if len(filtered) == 0 {
		return item, open
	}
	taken, kept := partition(qt.Conjuncts(conditionOf(item)), func(conjunct qt.Expr) bool {
		entry := r.soleEntry(conjunct)
		return entry != nil && slices.Contains(filtered, entry) && r.take(entry, conjunct)
	})
	if len(taken) > 0 {
		item = withCondition(item, qt.AndOf(kept...))
	}
	return item, open
}

func (r *router) soleEntry(e qt.Expr) *qt.RangeEntry {
	var sole *qt.RangeEntry
	several := false
	onRefs(func(ref *qt.ColumnRef) {
		if entry := r.owner[ref.ID]; entry != nil {
			several = several || sole != nil && sole != entry
			sole = entry
		}
	}).VisitExpr(e)
	if several {
		return nil
	}
	return sole
}
