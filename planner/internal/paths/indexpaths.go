package paths

import (
	"slices"

	"github.com/qopt/qopt/planner/relset"
	"github.com/qopt/qopt/querytree"
)

// indexSearch finds the scans of one index.
type indexSearch struct {
	*Level
	source *source
	index  *index
	// own are the restrictions that match, joined the join clauses, and equal the equalities from classes.
	own, joined, equal matchSet
	// tried are the sets of entries that the index has been parameterized by.
	tried   []relset.Set
	bitmaps []*bitmap
}

// addIndexPaths offers a table's index scans, then the best combinations of them as bitmap scans.
func (l *Level) addIndexPaths(s *source) {
	if len(s.indexes) == 0 {
		return
	}
	movable := keep(s.joinClauses, func(c *clause) bool { return c.movableTo(s) })
	var plain, parameterized []*bitmap
	for _, ix := range s.indexes {
		l.describeIndex(s, ix)
		if !ix.applies {
			continue
		}
		search := indexSearch{Level: l, source: s, index: ix, own: make(matchSet, len(ix.keys)), joined: make(matchSet, len(ix.keys)), bitmaps: plain}
		l.matchClauses(search.own, s, ix, ix.restrictions)
		search.offerScans(search.own)
		plain, search.bitmaps = search.bitmaps, parameterized

		l.matchClauses(search.joined, s, ix, movable)
		search.equal = l.matchClasses(s, ix)
		search.offerParameterized()
		parameterized = search.bitmaps
	}
	plain = append(plain, l.unionBitmaps(s, s.restrictions, nil)...)
	alternatives := keep(movable, func(c *clause) bool { return l.alternativesOf(c) != nil })
	parameterized = append(parameterized, l.unionBitmaps(s, alternatives, s.restrictions)...)
	l.offerBitmapScans(s, plain, parameterized)
}

// offerParameterized tries the entries of each join clause as parameters, alone and with those tried before.
func (x *indexSearch) offerParameterized() {
	// The combinations can be exponential, so only so many are tried for each clause.
	const setsPerClause = 10
	clauses := 0
	for key := range x.index.keys {
		for _, matches := range [][]*indexMatch{x.joined[key], x.equal[key]} {
			clauses += len(matches)
			for _, m := range matches {
				reads := m.clause.reads
				if slices.Contains(x.tried, reads) {
					continue
				}
				for _, earlier := range x.tried {
					if len(x.tried) < setsPerClause*clauses && compareRequired(reads, earlier) == eachWins && !classServed(m, matches, earlier) {
						x.offerFor(reads.Union(earlier))
					}
				}
				x.offerFor(reads)
			}
		}
	}
}

// classServed reports whether some entries already supply a value of the match's class.
func classServed(m *indexMatch, matches []*indexMatch, entries relset.Set) bool {
	return m.clause.derivedFrom != nil && slices.ContainsFunc(matches, func(other *indexMatch) bool {
		return other.clause.standsFor(m.clause) && other.clause.reads.SubsetOf(entries)
	})
}

// offerFor offers the scans that use all the clauses that read only some entries.
func (x *indexSearch) offerFor(entries relset.Set) {
	if slices.Contains(x.tried, entries) {
		return
	}
	x.tried = append(x.tried, entries)
	available := func(m *indexMatch) bool { return m.clause.reads.SubsetOf(entries) }
	set := make(matchSet, len(x.index.keys))
	for key := range set {
		set[key] = keep(x.joined[key], available)
		if i := slices.IndexFunc(x.equal[key], available); i >= 0 {
			set[key] = append(set[key], x.equal[key][i])
		}
		set[key] = append(set[key], x.own[key]...)
	}
	x.offerScans(set)
}

// offerScans offers the scans under a set of matches. An IN list on a later key spoils the order, so it is
// tried both as a filter and as a condition.
func (x *indexSearch) offerScans(set matchSet) {
	matches := slices.Concat(set...)
	spoilsOrder := func(m *indexMatch) bool {
		_, list := m.clause.expr().(*querytree.ArrayTest)
		return list && m.key > 0
	}
	if !slices.ContainsFunc(matches, spoilsOrder) {
		x.offerDirections(matches, x.index.forward, x.index.backward)
		return
	}
	x.offerDirections(slices.DeleteFunc(slices.Clone(matches), spoilsOrder), x.index.forward, x.index.backward)
	x.offerDirections(matches, nil, nil)
}

func (x *indexSearch) offerDirections(matches []*indexMatch, forward, backward Order) {
	if len(matches) > 0 || len(forward) > 0 || x.index.Predicate != nil || x.index.covers {
		x.offerScan(&indexScan{index: x.index, matches: matches, only: x.index.covers}, forward)
	}
	if len(backward) > 0 {
		x.offerScan(&indexScan{index: x.index, matches: matches, only: x.index.covers, backward: true}, backward)
	}
}

func (x *indexSearch) offerScan(scan *indexScan, order Order) {
	p := x.indexPath(x.source, scan, order, scan.required(x.source))
	// A scan that serves only for its order would mark every row.
	if len(order) == 0 || scan.share < 1 {
		x.bitmaps = append(x.bitmaps, x.scanBitmap(scan, p))
	}
	x.source.offer(p)
}
