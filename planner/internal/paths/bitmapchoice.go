package paths

import (
	"cmp"
	"slices"

	"github.com/qopt/qopt/planner/relset"
	"github.com/qopt/qopt/querytree"
)

// offerBitmapScans offers one bitmap scan without parameters, and one for each set of them.
func (l *Level) offerBitmapScans(s *source, plain, parameterized []*bitmap) {
	if len(plain) > 0 {
		s.offer(l.bitmapPath(s, l.bestIntersection(s, plain), s.lateral))
	}
	var tried []relset.Set
	for _, b := range parameterized {
		if slices.Contains(tried, b.required) {
			continue
		}
		tried = append(tried, b.required)
		usable := keep(parameterized, func(other *bitmap) bool { return other.required.SubsetOf(b.required) })
		best := l.bestIntersection(s, append(usable, plain...))
		s.offer(l.bitmapPath(s, best, best.required))
	}
}

// bitmapCandidate is a bitmap with the conditions that it rests on.
type bitmapCandidate struct {
	*bitmap
	conditions, predicates []querytree.Expr
	// uses numbers the distinct ones of both.
	uses relset.Set
}

// bestIntersection chooses bitmaps to intersect. Each in turn leads a group that takes up every dearer one
// that lowers the scan's cost.
func (l *Level) bestIntersection(s *source, bitmaps []*bitmap) *bitmap {
	if len(bitmaps) == 1 {
		return bitmaps[0]
	}
	candidates := distinctCandidates(bitmaps)
	slices.SortStableFunc(candidates, func(a, b bitmapCandidate) int {
		return cmp.Or(cmp.Compare(a.cost, b.cost), cmp.Compare(a.share, b.share))
	})
	var best *bitmap
	var bestCost float64
	for i := range candidates {
		if group, total := l.growIntersection(s, candidates[i], candidates[i+1:]); best == nil || total < bestCost {
			best, bestCost = group, total
		}
	}
	return best
}

// growIntersection never uses a condition twice, since its selectivity would then count twice.
func (l *Level) growIntersection(s *source, leader bitmapCandidate, others []bitmapCandidate) (*bitmap, float64) {
	members, group, uses := []*bitmap{leader.bitmap}, leader.bitmap, leader.uses
	known := slices.Concat(leader.conditions, leader.predicates)
	total := l.bitmapCost(s, group, group.required, nil).Total
	for _, other := range others {
		if other.uses.Overlaps(uses) || slices.ContainsFunc(other.predicates, func(e querytree.Expr) bool { return l.implies(known, e) }) {
			continue
		}
		larger := l.combine(append(slices.Clip(members), other.bitmap), false)
		if c := l.bitmapCost(s, larger, larger.required, nil).Total; c < total {
			members, group, total, uses = larger.inputs, larger, c, uses.Union(other.uses)
			known = slices.Concat(known, other.conditions, other.predicates)
		}
	}
	return group, total
}

// distinctCandidates keeps the cheapest of the bitmaps that use the same conditions.
func distinctCandidates(bitmaps []*bitmap) []bitmapCandidate {
	// Comparing is quadratic, and a bitmap with more conditions than this is not likely to have a twin.
	const mostCompared = 100
	var numbered []querytree.Expr
	var candidates []bitmapCandidate
	for _, b := range bitmaps {
		candidate := bitmapCandidate{bitmap: b}
		b.eachScan(func(scan *indexScan) {
			for _, m := range scan.matches {
				candidate.conditions = append(candidate.conditions, m.clause.expr())
			}
			candidate.predicates = append(candidate.predicates, conditionsOf(scan.index.predicate)...)
		})
		used := slices.Concat(candidate.conditions, candidate.predicates)
		if len(used) > mostCompared {
			candidates = append(candidates, candidate)
			continue
		}
		for _, e := range used {
			number := slices.IndexFunc(numbered, func(other querytree.Expr) bool { return querytree.Equal(e, other) })
			if number < 0 {
				number, numbered = len(numbered), append(numbered, e)
			}
			candidate.uses = candidate.uses.With(number)
		}
		twin := slices.IndexFunc(candidates, func(other bitmapCandidate) bool { return other.uses == candidate.uses })
		if twin < 0 {
			candidates = append(candidates, candidate)
		} else if b.cost < candidates[twin].cost {
			candidates[twin] = candidate
		}
	}
	return candidates
}

// unionBitmaps returns a bitmap for each OR among the clauses all of whose arms can use an index.
// The context holds further clauses that the rows must pass.
func (l *Level) unionBitmaps(s *source, clauses, context []*clause) []*bitmap {
	var unions []*bitmap
	for _, c := range clauses {
		arms := l.alternativesOf(c)
		if arms == nil {
			continue
		}
		known := slices.Concat(clauses, context)
		var inputs []*bitmap
		for _, arm := range arms {
			choices := append(l.armBitmaps(s, arm, known), l.unionBitmaps(s, arm, known)...)
			if len(choices) == 0 {
				break
			}
			inputs = append(inputs, l.bestIntersection(s, choices))
		}
		if len(inputs) == len(arms) {
			unions = append(unions, l.combine(inputs, true))
		}
	}
	return unions
}

// armBitmaps returns a bitmap for each index that one arm of an OR can use, by a condition or by its predicate.
func (l *Level) armBitmaps(s *source, arm, context []*clause) []*bitmap {
	var bitmaps []*bitmap
	for _, ix := range s.indexes {
		byPredicate := false
		if !ix.applies {
			predicate := querytree.AndOf(conditionsOf(ix.predicate)...)
			if !l.implies(conditionsOf(slices.Concat(arm, context)), predicate) {
				continue
			}
			byPredicate = !l.implies(conditionsOf(context), predicate)
		}
		set := make(matchSet, len(ix.keys))
		if l.matchClauses(set, s, ix, arm); set.isEmpty() && !byPredicate {
			continue
		}
		l.matchClauses(set, s, ix, context)
		scan := &indexScan{index: ix, matches: slices.Concat(set...)}
		bitmaps = append(bitmaps, l.scanBitmap(scan, l.indexPath(s, scan, nil, scan.required(s))))
	}
	return bitmaps
}
