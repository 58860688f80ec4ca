package paths

import (
	"cmp"
	"slices"

	"github.com/qopt/qopt/catalog"
	"github.com/qopt/qopt/datum"
)

// partitionsOf returns a table's partitions in the order of their bounds, with the default one last.
func (l *Level) partitionsOf(table *catalog.Relation) []*catalog.Relation {
	partitions := make([]*catalog.Relation, len(table.Children))
	for i, id := range table.Children {
		partitions[i] = l.catalog.Relation(id)
	}
	slices.SortStableFunc(partitions, func(a, b *catalog.Relation) int {
		return compareBounds(table.Partitioning, a.Bound, b.Bound)
	})
	return partitions
}

func compareBounds(by *catalog.Partitioning, a, b *catalog.PartitionBound) int {
	if a.Default || b.Default {
		return count(a.Default) - count(b.Default)
	}
	switch by.Strategy {
	case catalog.PartitionByList:
		compare := by.Keys[0].Type.Compare
		least := func(values []datum.Value) datum.Value { return slices.MinFunc(values, compare) }
		return compare(least(a.Values), least(b.Values))
	case catalog.PartitionByHash:
		return cmp.Or(cmp.Compare(a.Modulus, b.Modulus), cmp.Compare(a.Remainder, b.Remainder))
	}
	for i, key := range by.Keys {
		x, y := a.From[i], b.From[i]
		if x.Infinite != 0 || y.Infinite != 0 {
			return cmp.Compare(x.Infinite, y.Infinite)
		}
		if order := key.Type.Compare(x.Value, y.Value); order != 0 {
			return order
		}
	}
	return 0
}

// partitionColumns returns the key by which a source's children follow one another, or nil. They do if they are
// the table's own range partitions, or list partitions of one value each, under the type's usual order.
func (l *Level) partitionColumns(s *source) []sortColumn {
	if s.table == nil || s.table.Partitioning == nil || s.table.Partitioning.Strategy == catalog.PartitionByHash {
		return nil
	}
	inSequence := func(child *source) bool {
		bound := child.table.Bound
		return !bound.Default && len(bound.Values) <= 1 && slices.Contains(child.table.Parents, s.table.ID)
	}
	keys := s.table.Partitioning.Keys
	if !all(s.children, inSequence) || !all(keys, func(key catalog.Key) bool { return key.Class != nil && key.Class.Default }) {
		return nil
	}
	return l.keyColumns(s, keys)
}

// followsPartitions reports whether reading the partitions in turn, each in the wanted order, gives that order.
func (s *source) followsPartitions(columns []sortColumn, wanted Order, backward bool) bool {
	if columns == nil {
		return false
	}
	byKey := s.orderOf(columns, backward)
	whole := all(columns, func(c sortColumn) bool { return s.memberFor(c.expr, c.family) != nil })
	return byKey.Satisfies(wanted) || whole && wanted.Satisfies(byKey)
}
