package paths

import (
	"github.com/qopt/qopt/planner/relset"
	"github.com/qopt/qopt/querytree"
)

// Subjoin describes a relation to an estimator.
type Subjoin struct {
	rel *Rel
	// Outer is not empty if the rows for one row of those entries are wanted.
	Outer   relset.Set
	Default float64
}

// Entries returns the level's range entries.
func (s *Subjoin) Entries() []*querytree.RangeEntry {
	entries := make([]*querytree.RangeEntry, len(s.rel.level.sources))
	for i, source := range s.rel.level.sources {
		entries[i] = source.entry
	}
	return entries
}

// Relations returns the joined entries.
func (s *Subjoin) Relations() relset.Set { return s.rel.set }

// Aliases returns their names.
func (s *Subjoin) Aliases() []string { return s.rel.Aliases() }

// OuterConditions returns the conditions between the joined entries and Outer.
func (s *Subjoin) OuterConditions() []querytree.Expr {
	return conditionsOf(s.rel.movableClauses(s.Outer))
}

// From returns a join tree that yields the relation's rows.
func (s *Subjoin) From() querytree.FromItem { return s.rel.tree() }

// Entry returns the join tree of one entry under its restrictions.
func (s *Subjoin) Entry(index int) querytree.FromItem { return s.rel.level.sources[index].tree() }

func (r *Rel) tree() querytree.FromItem {
	if s := r.source; s != nil {
		list := &querytree.FromList{Where: querytree.AndOf(conditionsOf(s.restrictions)...)}
		if s.entry.Source != nil {
			list.Items = []querytree.FromItem{s.entry}
		}
		return list
	}
	first, second, kind := r.origin.first, r.origin.second, r.origin.kind()
	matching, filtering := splitClauses(r.level.appendJoinClauses(nil, first, second, r.set), kind, r.set)
	if first.lateral.Overlaps(second.set) {
		first, second = second, first
	}
	join := &querytree.Join{Kind: kind, Left: first.tree(), Right: second.tree(), On: querytree.AndOf(conditionsOf(matching)...)}
	if filtering == nil {
		return join
	}
	return &querytree.FromList{Items: []querytree.FromItem{join}, Where: querytree.AndOf(conditionsOf(filtering)...)}
}
