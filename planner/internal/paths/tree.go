package paths

import (
	"slices"

	"github.com/qopt/qopt/querytree"
)

// tidyTree gives every list of the tree at least one entry. An empty list is one row with no columns: beside
// other items of an inner join it is dropped, and elsewhere it gets an entry with no source.
func tidyTree(item querytree.FromItem) querytree.FromItem { return withEntry(dropEmptyLists(item)) }

func withEntry(item querytree.FromItem) querytree.FromItem {
	if list, ok := emptyList(item); ok {
		return &querytree.FromList{Items: []querytree.FromItem{&querytree.RangeEntry{}}, Where: list.Where}
	}
	return item
}

func dropEmptyLists(item querytree.FromItem) querytree.FromItem {
	switch item := item.(type) {
	case *querytree.FromList:
		return innerJoinOf(item.Items, item.Where)
	case *querytree.Join:
		if item.Kind != querytree.InnerJoin {
			return tidySpecialJoin(item)
		}
		list := innerJoinOf([]querytree.FromItem{item.Left, item.Right}, item.On)
		if len(list.Items) < 2 {
			return list
		}
		return &querytree.Join{Left: list.Items[0], Right: list.Items[1], On: list.Where}
	}
	return item
}

// tidySpecialJoin drops a right side of one empty row: a semi join with it is a filter, and a left join nothing.
func tidySpecialJoin(join *querytree.Join) querytree.FromItem {
	right := dropEmptyLists(join.Right)
	if empty, ok := emptyList(right); ok {
		switch join.Kind {
		case querytree.SemiJoin:
			return innerJoinOf([]querytree.FromItem{join.Left}, querytree.AndOf(empty.Where, join.On))
		case querytree.LeftJoin:
			return dropEmptyLists(join.Left)
		}
	}
	return &querytree.Join{Kind: join.Kind, Left: tidyTree(join.Left), Right: withEntry(right), On: join.On}
}

func innerJoinOf(items []querytree.FromItem, where querytree.Expr) *querytree.FromList {
	list := &querytree.FromList{Items: make([]querytree.FromItem, 0, len(items)), Where: where}
	for _, item := range items {
		item = dropEmptyLists(item)
		if empty, ok := emptyList(item); ok {
			list.Where = querytree.AndOf(empty.Where, list.Where)
		} else {
			list.Items = append(list.Items, item)
		}
	}
	return list
}

func emptyList(item querytree.FromItem) (*querytree.FromList, bool) {
	list, ok := item.(*querytree.FromList)
	return list, ok && len(list.Items) == 0
}

// problem is an entry, or a list of smaller problems whose join order is searched in one go.
type problem struct {
	entry *source
	parts []problem
}

// groupOf makes one problem of a list.
func groupOf(parts []problem) problem {
	if len(parts) == 1 {
		return parts[0]
	}
	return problem{parts: parts}
}

// collapseJoin returns the parts that an explicit join adds to its parent's problem.
func collapseJoin(kind querytree.JoinKind, left, right []problem, limit int) []problem {
	switch {
	case kind == querytree.FullJoin:
		return []problem{{parts: []problem{groupOf(left), groupOf(right)}}}
	case len(left)+len(right) <= limit:
		return slices.Concat(left, right)
	}
	return []problem{groupOf(left), groupOf(right)}
}
