package rewrite

import (
	"slices"

	"github.com/qopt/qopt/catalog"
	qt "github.com/qopt/qopt/querytree"
)

// removeUnusedJoins drops a left join if nothing reads its right side and no row has two matches there.
//
// It declines unless the join's equalities cover a unique key, since a match could repeat a row:
//
//	SELECT t.a FROM t LEFT JOIN u ON u.not_unique = t.a
func removeUnusedJoins(s *simplifier, q *qt.Query) *qt.Query {
	if !hasJoin(q, func(kind qt.JoinKind) bool { return kind == qt.LeftJoin }) {
		return q
	}
	r := &joinRemover{simplifier: s, query: q}
	return withJoinTree(q, r.walk(joinTree(q)))
}

type joinRemover struct {
	*simplifier
	query *qt.Query
	uses  map[qt.ColumnID]int
}

// walk goes from the top and from the right, since a join's condition reads only what comes before it.
func (r *joinRemover) walk(item qt.FromItem) qt.FromItem {
	switch node := item.(type) {
	case *qt.Join:
		if node.Kind == qt.LeftJoin && r.matchesOnce(node) && r.release(node) {
			return r.walk(stillFetching(node.Left, node.On))
		}
		right := r.walk(node.Right)
		return withSides(node, r.walk(node.Left), right, node.On)
	case *qt.FromList:
		if items, changed := mapped(node.Items, r.walk); changed {
			return &qt.FromList{Items: items, Where: node.Where}
		}
	}
	return item
}

// stillFetching marks the columns of a join tree's tables that a dropped condition read.
func stillFetching(tree qt.FromItem, dropped qt.Expr) qt.FromItem {
	read := qt.FreeColumns(dropped)
	return qt.Rewriter{From: func(item qt.FromItem) qt.FromItem {
		entry, ok := item.(*qt.RangeEntry)
		if !ok {
			return item
		}
		for _, ref := range read {
			position := columnIndex(entry.Columns, ref.ID)
			if source, ok := entry.Source.(*qt.TableSource); ok && position >= 0 && !slices.Contains(source.Fetched, position) {
				entry, source = new(*entry), new(*source)
				entry.Source, source.Fetched = source, append(slices.Clip(source.Fetched), position)
			}
		}
		return entry
	}}.ApplyFrom(tree)
}

// release reports whether only the join itself reads its right side, and if so forgets what it reads.
func (r *joinRemover) release(join *qt.Join) bool {
	if r.uses == nil {
		r.uses = countUses(r.query)
	}
	own := countUses(&qt.Query{From: []qt.FromItem{join.Right}, Where: join.On})
	for id := range columnsOf(join.Right) {
		if r.uses[id] > own[id] {
			return false
		}
	}
	for id, count := range own {
		r.uses[id] -= count
	}
	return true
}

// fixedColumn is a column of an entry that an equality allows one value for each outer row.
type fixedColumn struct {
	position int
	equal    *catalog.Operator
}

func (r *joinRemover) matchesOnce(join *qt.Join) bool {
	right, conditions := join.Right, qt.Conjuncts(join.On)
	for list, ok := right.(*qt.FromList); ok && len(list.Items) == 1; list, ok = right.(*qt.FromList) {
		right, conditions = list.Items[0], append(conditions, qt.Conjuncts(list.Where)...)
	}
	entry, ok := right.(*qt.RangeEntry)
	if !ok {
		return isEmptyList(right)
	}
	switch source := entry.Source.(type) {
	case *qt.TableSource:
		return len(source.Relation.Indexes) > 0 && r.isTableKey(source, entry, conditions)
	case *qt.SubquerySource:
		return r.isQueryKey(source.Query, fixedColumns(entry, conditions))
	}
	return false
}

func fixedColumns(entry *qt.RangeEntry, conditions []qt.Expr) []fixedColumn {
	var fixed []fixedColumn
	columns := columnsOf(entry)
	for _, condition := range conditions {
		call, ok := condition.(*qt.OpCall)
		if !ok || !call.Op.Merges || isVolatile(call) {
			continue
		}
		for i, arg := range call.Args {
			if ref, ok := qt.StripRelabel(arg).(*qt.ColumnRef); ok && columns[ref.ID] && !readsAny(call.Args[1-i], columns) {
				fixed = append(fixed, fixedColumn{columnIndex(entry.Columns, ref.ID), call.Op})
			}
		}
	}
	return fixed
}

// fixes reports whether a column is fixed by an equality of a family.
func (r *joinRemover) fixes(fixed []fixedColumn, position int, family catalog.ID) bool {
	return slices.ContainsFunc(fixed, func(f fixedColumn) bool { return f.position == position && r.isEqualityOf(f.equal, family) })
}

func (r *joinRemover) isTableKey(source *qt.TableSource, entry *qt.RangeEntry, conditions []qt.Expr) bool {
	if readsChildren(source) && source.Relation.Kind != catalog.PartitionedTable {
		return false
	}
	fixed := fixedColumns(entry, conditions)
	return slices.ContainsFunc(source.Relation.Indexes, func(index *catalog.Index) bool {
		return index.Unique && !index.Deferrable && index.Unusable == "" && index.Predicate == nil &&
			!slices.ContainsFunc(index.Keys, func(key catalog.Key) bool { return !r.fixes(fixed, key.Position, key.Class.Family) })
	})
}

func (r *joinRemover) isQueryKey(q *qt.Query, fixed []fixedColumn) bool {
	covers := func(keys []qt.SortKey) bool {
		return !slices.ContainsFunc(keys, func(key qt.SortKey) bool {
			position := slices.IndexFunc(q.Targets, func(t qt.Target) bool { return t.ID == key.Target })
			m, ordered := r.Catalog.Membership(key.Equal, catalog.BTree)
			return !ordered || !r.fixes(fixed, position, m.Family.ID)
		})
	}
	if operation := q.SetOp(); operation != nil {
		keys := make([]qt.SortKey, len(operation.Orderings))
		for i, ordering := range operation.Orderings {
			keys[i] = qt.SortKey{Target: q.Targets[i].ID, Ordering: ordering}
		}
		return !operation.All && covers(keys)
	}
	return !returnsSets(q) && (len(q.Distinct) > 0 && covers(q.Distinct) || q.Grouped && q.GroupingSets == nil && covers(q.GroupBy))
}
