package paths

import (
	"cmp"
	"slices"

	"github.com/qopt/qopt/catalog"
	"github.com/qopt/qopt/querytree"
	"github.com/qopt/qopt/selectivity"
)

// foreignKey is a foreign key between two entries whose columns the query equates. Each referring row is then
// taken to match one row, whatever the columns' statistics say.
type foreignKey struct {
	from, to *source
	// members are the referring columns that a class equates, and clauses equate the others.
	members []*member
	clauses []*clause
}

func (l *Level) matchForeignKeys() {
	for _, from := range l.sources {
		if from.table == nil || from.statistics.Inherited || len(from.table.ForeignKeys) == 0 {
			continue
		}
		byName := func(a, b catalog.ForeignKey) int { return cmp.Compare(a.Name, b.Name) }
		for _, declared := range slices.SortedStableFunc(slices.Values(from.table.ForeignKeys), byName) {
			for i := range from.neighbors.All() {
				to := l.sources[i]
				if to == from || to.table == nil || to.table.ID != declared.Referenced || to.statistics.Inherited {
					continue
				}
				if key := matchForeignKey(declared, from, to); key != nil {
					l.foreignKeys = append(l.foreignKeys, key)
				}
			}
		}
	}
}

func matchForeignKey(declared catalog.ForeignKey, from, to *source) *foreignKey {
	key := &foreignKey{from: from, to: to}
	for i, position := range declared.Columns {
		referring, referenced := from.entry.Columns[position].Ref(), to.entry.Columns[declared.ReferencedColumns[i]].Ref()
		inClass := func(m *member) bool { return querytree.Equal(m.bare, referring) && m.class.member(referenced) != nil }
		if j := slices.IndexFunc(from.members, inClass); j >= 0 {
			key.members = append(key.members, from.members[j])
			continue
		}
		equalities := keep(from.joinClauses, func(c *clause) bool {
			side, ok := c.sideIn(from.set, to.set)
			return ok && c.families != nil && !c.nullsEqual && !c.delayed &&
				querytree.Equal(querytree.StripRelabel(c.sides[side].expr), referring) &&
				querytree.Equal(querytree.StripRelabel(c.sides[1-side].expr), referenced)
		})
		if equalities == nil {
			return nil
		}
		key.clauses = append(key.clauses, equalities...)
	}
	return key
}

func (k *foreignKey) covers(c *clause) bool {
	if c.derivedFrom == nil {
		return slices.Contains(k.clauses, c)
	}
	return slices.ContainsFunc(k.members, func(m *member) bool { return m.class == c.derivedFrom })
}

// foreignKeyShare returns the selectivity of the clauses that foreign keys account for, and the other clauses.
func (l *Level) foreignKeyShare(outer, inner *Rel, j *specialJoin, clauses []*clause, why *selectivity.Derivation) (float64, []*clause) {
	share, filters := 1.0, j != nil && j.filters()
	for _, key := range l.foreignKeys {
		forward := key.from.set.SubsetOf(outer.set) && key.to.set.SubsetOf(inner.set)
		backward := key.to.set.SubsetOf(outer.set) && key.from.set.SubsetOf(inner.set)
		// For a semi or anti join, a key tells only how many referring rows find their row in a lone table.
		if !forward && !backward || filters && inner.set != key.to.set {
			continue
		}
		others := keep(clauses, func(c *clause) bool { return !key.covers(c) })
		expected := len(key.clauses) + len(keep(key.members, func(m *member) bool { return m.class.joins() }))
		if covered := len(clauses) - len(others); covered > 0 && covered == expected {
			share, clauses = share*l.keyShare(key, filters, why), others
		}
	}
	return min(share, 1), clauses
}

func (l *Level) keyShare(key *foreignKey, filters bool, why *selectivity.Derivation) float64 {
	if why != nil {
		why = why.Part("foreign key from "+key.from.entry.Alias+" to "+key.to.entry.Alias, nil)
	}
	matches, tuples := 1.0, max(key.to.statistics.Tuples, 1)
	if filters {
		matches = key.to.Rows
	}
	share := matches / tuples
	why.Note(selectivity.Arithmetic, "%s of the %s referenced rows = %s", matches, tuples, share)
	// A key column that equals a constant has already restricted both sides, and must count only once.
	for _, m := range key.members {
		if m.fixed == nil {
			continue
		}
		if counted := l.restrictionShare(nil, []*clause{m.fixed}, nil); counted > 0 {
			share /= counted
			why.Note(selectivity.Arithmetic, "divided by %s, which a constant key column has counted already = %s", counted, share)
		}
	}
	return why.Result(share)
}
