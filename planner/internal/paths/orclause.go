package paths

import "github.com/qopt/qopt/querytree"

// extractRestrictions gives each entry what an OR over several entries implies for it alone:
//
//	(a.x = 1 AND b.y = 2) OR (a.x = 3 AND b.y = 4)  implies  a.x = 1 OR a.x = 3
func (l *Level) extractRestrictions() {
	const worthTesting = 0.9
	for _, s := range l.sources {
		for _, c := range s.joinClauses {
			if !c.movableTo(s) || c.estimate.Neutral {
				continue
			}
			implied := l.impliedRestriction(c, s)
			if implied == nil {
				continue
			}
			restriction := l.newClause(implied)
			share := l.restrictionShare(nil, []*clause{restriction}, nil)
			if share > worthTesting {
				continue
			}
			s.restrictions = append(s.restrictions, restriction)
			if share > 0 {
				l.discount(c, share)
			}
		}
	}
}

// impliedRestriction returns the OR of each arm's conditions on the source, or nil if some arm has none.
func (l *Level) impliedRestriction(or *clause, s *source) querytree.Expr {
	var arms []querytree.Expr
	for _, conjuncts := range l.alternativesOf(or) {
		var own []querytree.Expr
		for _, c := range conjuncts {
			if l.alternativesOf(c) != nil {
				own = append(own, l.impliedRestriction(c, s))
			} else if c.reads == s.set && !isVolatile(c.expr()) {
				own = append(own, c.expr())
			}
		}
		arm := querytree.AndOf(own...)
		if arm == nil {
			return nil
		}
		arms = append(arms, arm)
	}
	if arms == nil {
		return nil
	}
	return querytree.OrOf(arms...)
}
