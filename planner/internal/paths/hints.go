package paths

import (
	"slices"

	"github.com/qopt/qopt/planner/internal/cost"
	"github.com/qopt/qopt/planner/relset"
)

// resolvedHint is a Hint for entries of this level.
type resolvedHint struct {
	Hint
	outer relset.Set
}

func (h *resolvedHint) add(other Hint) {
	h.Enable, h.Disable = h.Enable&^other.Disable|other.Enable, h.Disable&^other.Enable|other.Disable
	h.Indexes = append(h.Indexes, other.Indexes...)
}

func enabledMethods(s *cost.Settings) Methods {
	var methods Methods
	for _, setting := range []struct {
		enabled bool
		method  Methods
	}{
		{s.EnableSeqScan, SeqScan}, {s.EnableIndexScan, IndexScan}, {s.EnableIndexOnlyScan, IndexOnlyScan},
		{s.EnableBitmapScan, BitmapScan}, {s.EnableNestLoop, NestedLoop}, {s.EnableMergeJoin, MergeJoin},
		{s.EnableHashJoin, HashJoin}, {s.EnableMemoize, Memoize},
	} {
		if setting.enabled {
			methods |= setting.method
		}
	}
	return methods
}

func (m Methods) has(method Methods) bool { return m&method != 0 }

// penalty is the cost of using a method that is switched off.
func (m Methods) penalty(method Methods, parts *cost.Parts) float64 {
	if m.has(method) {
		return 0
	}
	return parts.Add("method switched off", cost.Disabled)
}

// resolveHints keeps the hints all of whose names are entries of this level. Those for one set add up.
func (l *Level) resolveHints() {
	for _, hint := range l.statement.Strategy.Hints {
		set := l.entriesNamed(hint.Aliases)
		if set.Len() != len(hint.Aliases) {
			continue
		}
		if l.hints == nil {
			l.hints = map[relset.Set]*resolvedHint{}
		}
		if l.hints[set] == nil {
			l.hints[set] = &resolvedHint{}
		}
		sum := l.hints[set]
		sum.add(hint)
		if hint.Outer != nil {
			sum.outer = l.entriesNamed(hint.Outer)
		}
	}
}

func (l *Level) entriesNamed(aliases []string) relset.Set {
	var set relset.Set
	for i, s := range l.sources {
		if slices.Contains(aliases, s.entry.Alias) {
			set = set.With(i)
		}
	}
	return set
}

func (r *Rel) applyHint(hint *resolvedHint) {
	if r.hint = hint; hint != nil {
		r.methods = r.methods&^hint.Disable | hint.Enable
	}
}

// childHint returns the hint for a child: its parent's methods, and any hints that name an input of a UNION ALL.
// A parent's indexes are not its children's, so a list of those is dropped.
func (l *Level) childHint(parent, child *source) *resolvedHint {
	sum := &resolvedHint{}
	if parent.hint != nil {
		sum.Enable, sum.Disable = parent.hint.Enable, parent.hint.Disable
	}
	for _, hint := range l.statement.Strategy.Hints {
		if parent.table == nil && slices.Equal(hint.Aliases, []string{child.entry.Alias}) {
			sum.add(hint)
		}
	}
	return sum
}

// mayUse reports whether the hints allow an index.
func (s *source) mayUse(index string) bool {
	return s.hint == nil || len(s.hint.Indexes) == 0 || slices.Contains(s.hint.Indexes, index)
}

// methodsFrom returns the join methods that are switched on with a given outer side.
func (r *Rel) methodsFrom(outer *Rel) Methods {
	if r.hint != nil && !r.hint.outer.IsEmpty() && r.hint.outer != outer.set {
		return 0
	}
	return r.methods
}
