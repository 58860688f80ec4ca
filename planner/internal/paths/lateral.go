package paths

import (
	"github.com/qopt/qopt/planner/relset"
	"github.com/qopt/qopt/querytree"
)

// findLateralReferences records which entries read which others, directly or through a third.
func (l *Level) findLateralReferences() {
	for _, s := range l.sources {
		if !s.entry.Lateral {
			continue
		}
		for _, ref := range querytree.LateralColumns(s.entry) {
			if c := l.columns[ref.ID]; c != nil && c.source != s {
				c.require(s.set, false)
				s.lateralColumns = append(s.lateralColumns, c)
				s.directLateral = s.directLateral.Union(c.source.set)
				l.hasLateral = true
			}
		}
	}
	if !l.hasLateral {
		return
	}
	for _, s := range l.sources {
		s.lateral = l.lateralClosure(s.directLateral)
		for i := range s.lateral.All() {
			l.sources[i].readers = l.sources[i].readers.Union(s.set)
		}
	}
}

func (l *Level) lateralClosure(set relset.Set) relset.Set {
	for done := (relset.Set{}); done != set; {
		fresh := set.Minus(done)
		done = set
		for i := range fresh.All() {
			set = set.Union(l.sources[i].directLateral)
		}
	}
	return set
}
