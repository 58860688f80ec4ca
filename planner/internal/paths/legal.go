package paths

import (
	"slices"

	"github.com/qopt/qopt/planner/relset"
	"github.com/qopt/qopt/querytree"
)

// joinOrigin is a legal pair. If it performs a special join, first is that join's left side.
type joinOrigin struct {
	first, second *Rel
	special       *specialJoin
}

func (o joinOrigin) kind() querytree.JoinKind {
	if o.special == nil {
		return querytree.InnerJoin
	}
	return o.special.kind
}

func (o joinOrigin) site() joinSite {
	return joinSite{matching: o.special != nil, special: o.special, rightRows: o.second.Rows}
}

// complete reports whether the pair has all of its special join's left side. A semi join without it is still
// legal, as an inner join with the right side's distinct rows.
func (o joinOrigin) complete() bool { return o.special.minLeft.SubsetOf(o.first.set) }

func (l *Level) constrained() bool { return len(l.specials) > 0 || l.hasLateral }

// legalPair decides whether two disjoint relations may be joined, and as what.
func (l *Level) legalPair(a, b *Rel) (joinOrigin, bool) {
	origin := joinOrigin{first: a, second: b}
	if !l.constrained() {
		return origin, true
	}
	joined := a.set.Union(b.set)
	// intrudes says that the join brings an outsider into a left join's right side.
	intrudes := false
	for _, j := range l.specials {
		if !j.concerns(a.set, b.set, joined) {
			continue
		}
		if pair, performs := j.performedBy(a, b); performs {
			if origin.special != nil {
				return origin, false
			}
			origin = pair
			continue
		}
		if a.set.Overlaps(j.minRight) && b.set.Overlaps(j.minRight) {
			// Both are within the right side already, by an earlier step that was legal.
			continue
		}
		if j.kind != querytree.LeftJoin || joined.Overlaps(j.minLeft) {
			return origin, false
		}
		intrudes = true
	}
	if intrudes && (origin.kind() != querytree.LeftJoin || !origin.special.strict) {
		return origin, false
	}
	return origin, !l.hasLateral || l.lateralAllows(origin, joined)
}

// concerns reports whether joining two sets takes any of the join's right side out of it, before the join is done.
func (j *specialJoin) concerns(a, b, joined relset.Set) bool {
	if !j.minRight.Overlaps(joined) || joined.SubsetOf(j.minRight) {
		return false
	}
	doneIn := func(set relset.Set) bool {
		if j.kind == querytree.SemiJoin && j.right.SubsetOf(set) && j.right != set {
			return true
		}
		return j.minLeft.SubsetOf(set) && j.minRight.SubsetOf(set)
	}
	return !doneIn(a) && !doneIn(b)
}

func (j *specialJoin) performedBy(a, b *Rel) (joinOrigin, bool) {
	switch {
	case j.minLeft.SubsetOf(a.set) && j.minRight.SubsetOf(b.set), j.distinct != nil && j.right == b.set:
		return joinOrigin{a, b, j}, true
	case j.minLeft.SubsetOf(b.set) && j.minRight.SubsetOf(a.set), j.distinct != nil && j.right == a.set:
		return joinOrigin{b, a, j}, true
	}
	return joinOrigin{}, false
}

// lateralAllows reports whether a nested loop can give one side the other's values, and whether the values that
// the join still lacks can ever reach it.
func (l *Level) lateralAllows(o joinOrigin, joined relset.Set) bool {
	secondReads, firstReads := o.second.lateral.Overlaps(o.first.set), o.first.lateral.Overlaps(o.second.set)
	switch {
	case firstReads && (secondReads || o.special != nil || !o.first.directLateral.Overlaps(o.second.set)):
		return false
	case secondReads && !o.second.directLateral.Overlaps(o.first.set):
		return false
	case secondReads && o.special != nil && (o.special.kind == querytree.FullJoin || !o.complete()):
		return false
	}
	lacking := o.first.lateral.Union(o.second.lateral).Minus(joined)
	// Whatever must be on the right of a special join with this one on its left cannot be its outer side.
	later := joined
	for grown := !lacking.IsEmpty(); grown; {
		grown = false
		for _, j := range l.specials {
			if j.kind != querytree.FullJoin && j.minLeft.Overlaps(later) && !j.minRight.SubsetOf(later) {
				later, grown = later.Union(j.minRight), true
			}
		}
	}
	return !later.Overlaps(lacking)
}

// Related reports whether a condition, or the need to complete a special or lateral join, speaks for a pair.
func (s *Search) Related(a, b *Rel) bool {
	return a.neighbors.Overlaps(b.set) || s.level.constrained() && s.forced(a, b)
}

func (s *Search) forced(a, b *Rel) bool {
	if a.directLateral.Overlaps(b.set) || b.directLateral.Overlaps(a.set) {
		return true
	}
	needed := slices.ContainsFunc(s.level.specials, func(j *specialJoin) bool {
		within := func(side relset.Set) bool { return side.Overlaps(a.set) && side.Overlaps(b.set) }
		across := j.minLeft.SubsetOf(a.set) && j.minRight.SubsetOf(b.set) || j.minLeft.SubsetOf(b.set) && j.minRight.SubsetOf(a.set)
		return j.kind != querytree.FullJoin && (across || within(j.minLeft) || within(j.minRight))
	})
	// A cross product can wait while either side has a join with a condition to make.
	return needed && !s.hasLegalNeighbor(a) && !s.hasLegalNeighbor(b)
}

func (s *Search) hasLegalNeighbor(r *Rel) bool {
	return slices.ContainsFunc(s.Leaves, func(leaf *Rel) bool { return r.neighbors.Overlaps(leaf.set) && s.Legal(r, leaf) })
}

// Attached reports whether a relation has any condition or order restriction with entries outside it.
func (s *Search) Attached(r *Rel) bool {
	if !r.neighbors.IsEmpty() || !r.lateral.IsEmpty() || r.source != nil && !r.source.readers.IsEmpty() {
		return true
	}
	return slices.ContainsFunc(s.level.specials, func(j *specialJoin) bool {
		minimum := j.minimum()
		return j.kind != querytree.FullJoin && minimum.Overlaps(r.set) && !minimum.SubsetOf(r.set)
	})
}

// Legal reports whether two relations may be joined.
func (s *Search) Legal(a, b *Rel) bool {
	if a.set.Overlaps(b.set) {
		return false
	}
	_, legal := s.level.legalPair(a, b)
	return legal
}

// Constrained reports whether any pair is illegal.
func (s *Search) Constrained() bool { return s.level.constrained() }
