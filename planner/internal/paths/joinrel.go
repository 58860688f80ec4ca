package paths

import (
	"github.com/qopt/qopt/planner/relset"
	"github.com/qopt/qopt/querytree"
	"github.com/qopt/qopt/selectivity"
)

// newJoin makes the relation of a pair, with all that a search needs but no columns or paths.
func (l *Level) newJoin(origin joinOrigin, leaves relset.Set) *Rel {
	a, b := origin.first, origin.second
	set := leaves
	if a.set != a.Leaves || b.set != b.Leaves || leaves.IsEmpty() {
		set = a.set.Union(b.set)
	}
	r := &Rel{
		level: l, set: set, Leaves: leaves, origin: origin, derivation: l.newDerivation(),
		neighbors: a.neighbors.Union(b.neighbors).Minus(set), classes: a.classes.Union(b.classes),
		lateral: a.lateral.Union(b.lateral).Minus(set), directLateral: a.directLateral.Union(b.directLateral).Minus(set),
	}
	for id := range a.classes.Intersect(b.classes).All() {
		if l.classes[id].entries.SubsetOf(set) {
			r.classes = r.classes.Without(id)
		}
	}
	r.joinClauses = keep(a.joinClauses, func(c *clause) bool { return !c.required.SubsetOf(set) })
	for _, c := range b.joinClauses {
		if !c.required.Overlaps(a.set) {
			r.joinClauses = append(r.joinClauses, c)
		}
	}
	r.Rows = l.pairRows(origin, set, r.derivation)
	r.Rows = l.finalRows(r, nil)
	return r
}

// pairRows is PostgreSQL's estimate for a pair.
func (l *Level) pairRows(origin joinOrigin, joined relset.Set, why *selectivity.Derivation) float64 {
	a, b := origin.first, origin.second
	l.pair.clauses = l.appendJoinClauses(l.pair.clauses[:0], a, b, joined)
	return l.joinRows(joinInput{a, a.Rows}, joinInput{b, b.Rows}, origin.site(), l.pair.clauses, why)
}

// furnish readies a join for paths: it gets the columns that are needed above it.
func (l *Level) furnish(r *Rel, from joinOrigin) {
	r.furniture, r.Width = &furniture{methods: l.methods}, 0
	r.Paths, r.ConsiderStartup = r.room.paths[:0], l.goal.Fraction > 0
	r.columns = make([]*column, 0, len(from.first.columns)+len(from.second.columns))
	for _, input := range []*Rel{from.first, from.second} {
		for _, c := range input.columns {
			if c.neededAbove(r.set) {
				r.columns = append(r.columns, c)
				r.Width += c.width
			}
		}
	}
	r.findMergeable()
	r.applyHint(l.hints[r.set])
}

// appendJoinClauses adds the clauses that become testable when two relations are joined.
func (l *Level) appendJoinClauses(clauses []*clause, a, b *Rel, joined relset.Set) []*clause {
	for _, c := range a.joinClauses {
		if c.required.SubsetOf(joined) {
			clauses = append(clauses, c)
		}
	}
	return l.appendImplied(clauses, a.classes.Intersect(b.classes), a.set, b.set)
}

// addsNulls reports whether a kind of join yields rows that have no match.
func addsNulls(kind querytree.JoinKind) bool {
	return kind != querytree.InnerJoin && kind != querytree.SemiJoin
}

// splitClauses separates the clauses that decide which rows match from those that test an outer join's result.
func splitClauses(clauses []*clause, kind querytree.JoinKind, joined relset.Set) (matching, filtering []*clause) {
	if !addsNulls(kind) {
		return clauses, nil
	}
	for _, c := range clauses {
		if c.filtersAt(joined) {
			filtering = append(filtering, c)
		} else {
			matching = append(matching, c)
		}
	}
	return matching, filtering
}
