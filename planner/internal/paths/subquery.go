package paths

import (
	"github.com/qopt/qopt/planner/internal/cost"
	"github.com/qopt/qopt/planner/plan"
	"github.com/qopt/qopt/planner/relset"
	"github.com/qopt/qopt/querytree"
	"github.com/qopt/qopt/selectivity"
)

// planSubquery has the query of a source planned, and returns its rows.
func (l *Level) planSubquery(s *source) float64 {
	fraction := l.goal.Fraction
	if l.goal.Reduces || len(l.sources) > 1 {
		fraction = 0
	}
	var err error
	if from, ok := s.entry.Source.(*querytree.SubquerySource); ok {
		s.subquery, err = l.subqueries.Query(from.Query, fraction)
	} else {
		s.subquery, err = l.subqueries.SetOperation(s.entry, fraction)
	}
	if l.fail(err); err != nil || s.subquery.Empty {
		s.markEmpty()
		return 0
	}
	rows := (&List{Paths: s.subquery.Paths}).Cheapest().Rows
	s.derivation.Note(selectivity.Arithmetic, "the subquery yields %s rows", rows)
	return rows
}

// columnWidth returns the width of a result column that is a column inside too, or 0.
func (q *Subquery) columnWidth(position int) int {
	if q.Level != nil && position < len(q.Outputs) {
		if c := q.Level.columnOf(q.Outputs[position]); c != nil {
			return c.width
		}
	}
	return 0
}

// subqueryScan returns the path that reads one of a subquery's.
func (l *Level) subqueryScan(s *source, input *Path, outer relset.Set) *Path {
	param := l.scanParam(s, outer)
	p := s.newPath(subqueryScanStep, param, BuildFunc(buildSubqueryScan))
	p.outer, p.Order = input, l.outerOrder(s, input.Order)
	p.Cost = input.Then(l.settings.Filter(cost.Work{}, input.Rows, evalOf(scanClauses(s.restrictions, param)), p.parts).Cost())
	return s.projected(p)
}

// outerOrder restates a subquery's order in this level's classes, as far as it has them.
func (l *Level) outerOrder(s *source, inner Order) Order {
	var order Order
	for _, key := range inner {
		var best *OrderKey
		bestScore := 0
		for _, c := range s.columns {
			if c.position >= len(s.subquery.Outputs) || !key.Sorts(s.subquery.Outputs[c.position]) {
				continue
			}
			m := s.memberFor(c.Ref(), key.family)
			if m == nil {
				continue
			}
			// Of several columns with the key's value, the one that most joins or the goal can use is taken.
			candidate, wanted := m.class.key(key.family, key.descending, key.nullsFirst), l.goal.Order
			if score := len(m.class.members) + count(len(order) < len(wanted) && wanted[len(order)] == candidate); score > bestScore {
				best, bestScore = candidate, score
			}
		}
		if best == nil {
			break
		}
		order = order.then(best)
	}
	return order
}

func buildSubqueryScan(p *Path) *plan.Node {
	s := p.rel.source
	return p.finishScan(p.Node(&plan.SubqueryScan{Scan: s.scan()}, p.outer.Plan()), scanClauses(s.restrictions, p.param))
}
