package paths

import (
	"slices"

	"github.com/qopt/qopt/planner/relset"
	"github.com/qopt/qopt/querytree"
	"github.com/qopt/qopt/selectivity"
)

// parameterization is what the paths of a relation that read the same other entries share. Each of them tests
// every clause that those entries make available, so all yield the same rows.
type parameterization struct {
	outer relset.Set
	rows  float64
	// clauses are those that a scan tests. A join's depend on its inputs.
	clauses    []*clause
	cache      *cacheKeys
	derivation *selectivity.Derivation
}

func (r *Rel) findParam(outer relset.Set) *parameterization {
	for _, param := range r.params {
		if param.outer == outer {
			return param
		}
	}
	return nil
}

// addParam completes a new parameterization. More clauses never mean more rows.
func (r *Rel) addParam(param *parameterization) *parameterization {
	param.rows = param.derivation.Result(min(param.rows, r.Rows))
	param.rows = r.level.finalRows(r, param)
	r.params = append(r.params, param)
	return param
}

// movableClauses returns the join clauses that a path to the relation can test, given some other entries' values.
func (r *Rel) movableClauses(outer relset.Set) []*clause {
	if s := r.source; s != nil && s.kin != nil {
		return s.localClauses(s.kin.parent.movableClauses(outer))
	}
	available := r.set.Union(outer)
	clauses := keep(r.joinClauses, func(c *clause) bool { return c.movableInto(r.set, available) })
	return r.level.appendImplied(clauses, r.classes, outer, r.set)
}

// scanParam returns the parameterization of a source by some entries, or nil for none.
func (l *Level) scanParam(s *source, outer relset.Set) *parameterization {
	if outer.IsEmpty() {
		return nil
	}
	if param := s.findParam(outer); param != nil {
		return param
	}
	param := &parameterization{outer: outer, clauses: s.movableClauses(outer), derivation: l.newDerivation()}
	param.rows = l.restrictedRows(s, &s.statistics, slices.Concat(param.clauses, s.restrictions), param.derivation)
	return s.addParam(param)
}

// scanClauses returns all that a scan has to test: some restrictions, and the clauses on its parameters.
func scanClauses(restrictions []*clause, param *parameterization) []*clause {
	if param == nil {
		return restrictions
	}
	return slices.Concat(restrictions, param.clauses)
}

// tests reports whether a parameterized path tests a clause somewhere within it.
func (p *Path) tests(c *clause) bool {
	return p.param != nil && c.movableInto(p.rel.set, p.rel.set.Union(p.param.outer))
}

// parameterClauses returns the clauses on a join's parameters that neither of its inputs tests.
func (l *Level) parameterClauses(r *Rel, outer, inner *Path, required relset.Set) []*clause {
	var clauses []*clause
	var innerClasses relset.Set
	for _, c := range r.movableClauses(required) {
		switch {
		case outer.tests(c):
		case !inner.tests(c):
			clauses = append(clauses, c)
		case c.sides[0].class != nil && c.sides[0].class.joins():
			innerClasses = innerClasses.With(c.sides[0].class.id)
		}
	}
	// The inner side may have satisfied such a class by the outer side's member, or by the parameter but not by both.
	// Comparing the outer side with the parameter closes the chain either way.
	for _, c := range l.appendImplied(nil, innerClasses, required, outer.rel.set) {
		if !outer.tests(c) {
			clauses = append(clauses, c)
		}
	}
	return clauses
}

// loopCount guesses how often a scan with these parameters runs: once for each row of the smallest entry among them.
func (l *Level) loopCount(s *source, outer relset.Set) float64 {
	loops := 0.0
	for i := range outer.All() {
		other := l.sources[i]
		if other.empty {
			continue
		}
		rows := other.Rows
		for _, j := range l.specials {
			// A semi join's right side can drive the scan only after its duplicates are removed.
			// PostgreSQL overlooks that for a child table.
			if j.kind == querytree.SemiJoin && s.kin == nil && s.set.SubsetOf(j.left) && j.right.Has(i) {
				rows = min(rows, l.distinctDrivers(j))
			}
		}
		if loops == 0 || rows < loops {
			loops = rows
		}
	}
	return max(loops, 1)
}

func (l *Level) distinctDrivers(j *specialJoin) float64 {
	if j.distinct == nil {
		return 1
	}
	product := 1.0
	for i := range j.right.All() {
		product *= max(l.sources[i].Rows, 1)
	}
	groups, _ := l.estimator.Groups(j.distinct.exprs(), product)
	return groups
}
