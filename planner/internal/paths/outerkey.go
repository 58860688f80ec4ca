package paths

import (
	"cmp"
	"slices"

	"github.com/qopt/qopt/datum"
	"github.com/qopt/qopt/querytree"
)

// outerKey is an equality between the sides of an outer join. It makes no class, since the sides differ in
// the rows without a match. But a constant that the preserved side equals can restrict the other side:
//
//	a LEFT JOIN b ON a.x = b.y WHERE a.x = 1  needs only the rows with b.y = 1
type outerKey struct {
	*clause
	// kept is the side that is preserved, or bothKept.
	kept int
	// carries says that a constant may cross the join: no outer join below turns the key into NULL, or that fails it.
	carries bool
}

const bothKept = 2

func newOuterKey(c *clause, j *specialJoin) (outerKey, bool) {
	if c.families == nil || !c.joins || c.nullsEqual {
		return outerKey{}, false
	}
	if j.kind == querytree.FullJoin {
		return outerKey{c, bothKept, !c.delayed}, true
	}
	kept, ok := c.sideIn(j.left, j.right)
	return outerKey{c, kept, !c.delayed || c.op.Function.Strict}, ok
}

// settleOuterKeys carries constants across outer joins for as long as that finds new ones, and places the keys.
func (p *placer) settleOuterKeys() {
	waiting := p.outerKeys
	slices.SortStableFunc(waiting, func(a, b outerKey) int { return cmp.Compare(a.kept, b.kept) })
	for before := 0; before != len(waiting); {
		before = len(waiting)
		waiting = slices.DeleteFunc(waiting, func(key outerKey) bool {
			if !key.carries || !p.carryConstants(key) {
				return false
			}
			// The key now passes every pair. It stays so that the join does not look like a cross product.
			key.estimate.Neutral = true
			p.attach(key.clause)
			return true
		})
	}
	for _, key := range waiting {
		p.attach(key.clause)
	}
}

func (p *placer) carryConstants(key outerKey) bool {
	if key.kept != bothKept {
		return p.restrictSide(key.clause, 1-key.kept, key.sides[key.kept].class.current())
	}
	// The column that FULL JOIN … USING merges is the COALESCE of the two sides.
	for _, m := range p.looseMembers {
		merged, ok := m.bare.(*querytree.Coalesce)
		if ok && m.class.hasFamily(key.families[0].ID) && slices.EqualFunc(merged.Args, []querytree.Expr{key.sides[0].expr, key.sides[1].expr}, querytree.Equal) {
			left, right := p.restrictSide(key.clause, 0, m.class), p.restrictSide(key.clause, 1, m.class)
			if left && right {
				// Every joined row now has the constant on one side at least.
				p.removeLooseMember(m)
			}
			return left && right
		}
	}
	return false
}

// restrictSide equates one side of a key with the constants of a class, and reports whether there were any.
func (p *placer) restrictSide(key *clause, side int, known *class) bool {
	operand := [2]*datum.Type{key.op.Left, key.op.Right}[side]
	restricted := false
	for _, constant := range known.members {
		if !constant.constant {
			continue
		}
		op := p.catalog.Operator(equalityIn(known.families, operand, constant.operand))
		if op == nil {
			continue
		}
		c := p.newClause(&querytree.OpCall{Op: op, Args: []querytree.Expr{key.sides[side].expr, constant.expr}, Result: datum.Bool})
		// An expression of a side that a lower join pads must not be tested below that join.
		if c.families != nil && !key.nullable.Overlaps(c.reads) && p.absorb(c, true) == nil {
			restricted = true
		}
	}
	return restricted
}
