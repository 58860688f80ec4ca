package paths

import (
	"slices"

	"github.com/qopt/qopt/catalog"
	"github.com/qopt/qopt/querytree"
)

// uniqueKey lists expressions in which no two rows of a source agree. If it is empty, there is at most one row.
type uniqueKey []uniqueColumn

type uniqueColumn struct {
	expr querytree.Expr
	// family holds the equality under which the rows differ.
	family catalog.ID
	// nullsRepeat says that any number of rows may have NULL.
	nullsRepeat bool
}

// fixedBy reports whether one side of an equality is the column, so that it leaves the column one value.
func (u uniqueColumn) fixedBy(c *clause, side int) bool {
	if c.nullsEqual && u.nullsRepeat || !querytree.Equal(querytree.StripRelabel(c.sides[side].expr), u.expr) {
		return false
	}
	return slices.ContainsFunc(c.families, func(f *catalog.OperatorFamily) bool { return f.ID == u.family })
}

// findUniqueKeys derives a source's keys from its indexes, or from its query's grouping.
func (l *Level) findUniqueKeys(s *source) {
	switch from := s.entry.Source.(type) {
	case *querytree.TableSource:
		if s.appends {
			return
		}
		for _, declared := range s.table.Indexes {
			if provesUnique(declared) {
				s.uniqueKeys = append(s.uniqueKeys, l.indexKey(s, declared))
			}
		}
	case *querytree.SetOpSource:
		l.addSetOperationKey(s, from)
	case *querytree.SubquerySource:
		l.addQueryKeys(s, from.Query)
		if s.appends {
			l.addProjectedKeys(s, from.Query, s.projectedTable())
		}
	}
}

func provesUnique(declared *catalog.Index) bool {
	return plannable(declared) && declared.Unique && !declared.Deferrable && declared.Predicate == nil
}

// addProjectedKeys adds the unique indexes of a query's one table all of whose columns it returns.
func (l *Level) addProjectedKeys(s *source, q *querytree.Query, entry *querytree.RangeEntry) {
	table := l.catalog.Relation(entry.Source.(*querytree.TableSource).Relation.ID)
	for _, declared := range table.Indexes {
		if !provesUnique(declared) || len(table.Children) > 0 {
			continue
		}
		var key uniqueKey
		for _, k := range declared.Keys {
			returns := func(t querytree.Target) bool {
				return k.Position >= 0 && querytree.Equal(t.Expr, entry.Columns[k.Position].Ref())
			}
			if i := slices.IndexFunc(q.Targets, returns); i >= 0 {
				key = append(key, uniqueColumn{s.entry.Columns[i].Ref(), k.Class.Family, true})
			}
		}
		if len(key) == len(declared.Keys) {
			s.uniqueKeys = append(s.uniqueKeys, key)
		}
	}
}

// indexKey returns the keys of a unique index that no restriction equates with a constant.
func (l *Level) indexKey(s *source, declared *catalog.Index) uniqueKey {
	var key uniqueKey
	for i, column := range l.keyColumns(s, declared.Keys) {
		position := declared.Keys[i].Position
		notNull := position >= 0 && s.table.Columns[position].NotNull
		u := uniqueColumn{column.expr, column.family.ID, !notNull && !declared.NullsNotDistinct}
		constant := slices.ContainsFunc(s.restrictions, func(c *clause) bool {
			return c.families != nil && (c.sides[1].entries.IsEmpty() && u.fixedBy(c, 0) || c.sides[0].entries.IsEmpty() && u.fixedBy(c, 1))
		})
		if !constant {
			key = append(key, u)
		}
	}
	return key
}

func (l *Level) addSetOperationKey(s *source, operation *querytree.SetOpSource) {
	if operation.All {
		return
	}
	keys := make([]resultKey, len(operation.Orderings))
	for position, ordering := range operation.Orderings {
		keys[position] = resultKey{position, ordering.Equal}
	}
	l.addResultKey(s, keys)
}

func (l *Level) addQueryKeys(s *source, q *querytree.Query) {
	byTargets := func(sortKeys []querytree.SortKey) {
		keys := make([]resultKey, len(sortKeys))
		for i, key := range sortKeys {
			keys[i] = resultKey{slices.IndexFunc(q.Targets, func(t querytree.Target) bool { return t.ID == key.Target }), key.Equal}
		}
		l.addResultKey(s, keys)
	}
	expands := slices.ContainsFunc(q.Targets, func(t querytree.Target) bool { return querytree.ReturnsSet(t.Expr) })
	if len(q.Distinct) > 0 && (!q.DistinctOn || !expands) {
		byTargets(q.Distinct)
	}
	switch {
	case expands:
	case q.Grouped && (q.GroupingSets == nil || len(q.GroupingSets) == 1 && len(q.GroupBy) == 0):
		byTargets(q.GroupBy)
	case q.SetOp() != nil:
		l.addSetOperationKey(s, q.SetOp())
	}
}

// resultKey is a column of a query's result, by position, and the equality that it was made distinct by.
type resultKey struct {
	position int
	equal    *catalog.Operator
}

func (l *Level) addResultKey(s *source, keys []resultKey) {
	key := make(uniqueKey, len(keys))
	for i, k := range keys {
		families := l.equalityFamilies(k.equal)
		if k.position >= len(s.entry.Columns) || families == nil {
			return
		}
		key[i] = uniqueColumn{expr: s.entry.Columns[k.position].Ref(), family: families[0].ID}
	}
	s.uniqueKeys = append(s.uniqueKeys, key)
}

// uniqueUnder reports whether a relation has at most one row for given values of some equalities' outer sides.
// Only a single entry is ever proved to.
func (r *Rel) uniqueUnder(equalities []joinKey) bool {
	if r.source == nil {
		return false
	}
	fixed := func(u uniqueColumn) bool {
		return slices.ContainsFunc(equalities, func(k joinKey) bool { return u.fixedBy(k.clause, 1-k.outer) })
	}
	return slices.ContainsFunc(r.source.uniqueKeys, func(key uniqueKey) bool { return all(key, fixed) })
}

// dropUniqueSemiJoins treats a semi join as an inner join if its right side is one entry with at most one match.
func (l *Level) dropUniqueSemiJoins() {
	l.specials = slices.DeleteFunc(l.specials, func(j *specialJoin) bool {
		if j.kind != querytree.SemiJoin || j.right.Len() != 1 {
			return false
		}
		right := l.sources[j.right.Min()]
		clauses := l.appendImplied(slices.Clone(right.joinClauses), right.classes, j.minLeft, j.right)
		var equalities []joinKey
		for _, c := range clauses {
			if side, ok := c.sideIn(j.minLeft, j.right); ok {
				equalities = append(equalities, joinKey{c, side})
			}
		}
		return len(clauses) > 0 && right.uniqueUnder(equalities)
	})
}
