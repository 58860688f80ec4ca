package paths

import (
	"slices"

	"github.com/qopt/qopt/catalog"
	"github.com/qopt/qopt/datum"
	"github.com/qopt/qopt/querytree"
)

// indexMatch is a clause that can restrict one key of an index.
type indexMatch struct {
	clause *clause
	key    int
	// conditions are the clause itself, or what is derived from it. If lossy, they let more rows pass.
	conditions []*clause
	lossy      bool
	// flipped says that the clause has the key on its right.
	flipped bool
}

// matchSet lists matches by key.
type matchSet [][]*indexMatch

func (set matchSet) isEmpty() bool {
	return all(set, func(matches []*indexMatch) bool { return len(matches) == 0 })
}

// matchClauses adds to a set each clause that matches a key of the index, under the first such key.
func (l *Level) matchClauses(set matchSet, s *source, ix *index, clauses []*clause) {
	for _, c := range clauses {
		for key := 0; key < len(ix.keys) && !c.gate; key++ {
			if slices.ContainsFunc(set[key], func(m *indexMatch) bool { return m.clause == c }) {
				break
			}
			if m := (keyMatcher{l, s, ix, key}).match(c); m != nil {
				set[key] = append(set[key], m)
				break
			}
		}
	}
}

// matchClasses returns, for each key, its equalities with the other entries of its class.
func (l *Level) matchClasses(s *source, ix *index) matchSet {
	set := make(matchSet, len(ix.keys))
	for key, column := range ix.keys {
		own := s.memberFor(column.expr, column.family)
		if own == nil || !own.class.joins() {
			continue
		}
		for _, other := range own.class.members {
			if other.entries.Overlaps(s.set) || other.entries.Overlaps(s.readers) {
				continue
			}
			if m := (keyMatcher{l, s, ix, key}).match(s.localClause(l.joinEquality(own, other))); m != nil {
				set[key] = append(set[key], m)
			}
		}
	}
	return set
}

// keyMatcher matches clauses with one key of an index.
type keyMatcher struct {
	*Level
	source *source
	index  *index
	key    int
}

func (k keyMatcher) column() sortColumn { return k.index.keys[k.key] }

func (k keyMatcher) isKey(e querytree.Expr) bool {
	return querytree.Equal(querytree.StripRelabel(e), k.column().expr)
}

// steady reports whether e has one value throughout a scan.
func (k keyMatcher) steady(e querytree.Expr) bool {
	return isLiteral(e) || !k.entriesIn(e).Overlaps(k.source.set) && !isVolatile(e)
}

// strategy returns an operator's role in the key's family, or 0.
func (k keyMatcher) strategy(op *catalog.Operator) catalog.Comparison {
	if op == nil {
		return 0
	}
	for _, m := range k.catalog.Memberships(op) {
		if m.Family.ID == k.column().family.ID {
			return m.Strategy
		}
	}
	return 0
}

func (k keyMatcher) match(c *clause) *indexMatch {
	if k.column().expr.Type().Underlying() == datum.Bool {
		if truth, ok := truthDemanded(c.expr(), k.column().expr); ok {
			equal := k.catalog.Operator(k.column().family.Operator(catalog.Equal, datum.Bool, datum.Bool))
			return k.derived(c, false, &querytree.OpCall{Op: equal, Args: []querytree.Expr{k.column().expr, querytree.NewBool(truth)}, Result: datum.Bool})
		}
	}
	switch e := c.expr().(type) {
	case *querytree.OpCall:
		return k.matchOperator(c, e)
	case *querytree.Call:
		return k.matchBySupport(c, e.Func, e.Args)
	case *querytree.ArrayTest:
		if !e.All && k.isKey(e.Scalar) && k.steady(e.Array) && k.strategy(e.Op) != 0 {
			return k.direct(c, false)
		}
	case *querytree.NullTest:
		if !e.Fields && k.isKey(e.Arg) {
			return k.direct(c, false)
		}
	case *querytree.RowCompare:
		return k.matchRow(c, e)
	}
	return nil
}

func (k keyMatcher) direct(c *clause, flipped bool) *indexMatch {
	return &indexMatch{clause: c, key: k.key, conditions: []*clause{c}, flipped: flipped}
}

func (k keyMatcher) derived(c *clause, lossy bool, conditions ...querytree.Expr) *indexMatch {
	m := &indexMatch{clause: c, key: k.key, lossy: lossy}
	for _, e := range conditions {
		m.conditions = append(m.conditions, k.newClause(e))
	}
	return m
}

func (k keyMatcher) matchOperator(c *clause, call *querytree.OpCall) *indexMatch {
	switch {
	case len(call.Args) != 2:
		return nil
	case k.isKey(call.Args[0]) && k.steady(call.Args[1]) && k.strategy(call.Op) != 0:
		return k.direct(c, false)
	case k.isKey(call.Args[1]) && k.steady(call.Args[0]) && k.strategy(k.catalog.Commutator(call.Op)) != 0:
		return k.direct(c, true)
	}
	return k.matchBySupport(c, call.Op.Function, call.Args)
}

// matchBySupport asks a function's support function for conditions, as LIKE has for a fixed prefix.
func (k keyMatcher) matchBySupport(c *clause, f *catalog.Function, args []querytree.Expr) *indexMatch {
	if f.Support == "" {
		return nil
	}
	arg := slices.IndexFunc(args, k.isKey)
	if arg < 0 {
		return nil
	}
	conditions, lossy := k.estimator.IndexConditions(c.expr(), arg, k.column().family)
	searchable := func(e querytree.Expr) bool {
		call, ok := e.(*querytree.OpCall)
		return ok && len(call.Args) == 2 && k.isKey(call.Args[0]) && k.steady(call.Args[1]) && k.strategy(call.Op) != 0
	}
	if len(conditions) == 0 || !all(conditions, searchable) {
		return nil
	}
	return k.derived(c, lossy, conditions...)
}

// matchRow matches the leading fields of a row comparison with consecutive keys of one direction. If fields are
// left over, rows that equal the bound in the matched ones must pass too.
func (k keyMatcher) matchRow(c *clause, row *querytree.RowCompare) *indexMatch {
	if !k.isKey(row.Left[0]) {
		if row = k.commuteRow(row); row == nil {
			return nil
		}
	}
	n := 0
	for at := k; n < len(row.Ops) && at.key < len(k.index.keys); n, at.key = n+1, at.key+1 {
		if !at.isKey(row.Left[n]) || !at.steady(row.Right[n]) || at.strategy(row.Ops[n]) != row.Test || at.column().descending != k.column().descending {
			break
		}
	}
	if n == 0 {
		return nil
	}
	if n == len(row.Ops) {
		return k.derived(c, false, row)
	}
	prefix := &querytree.RowCompare{Test: catalog.GreaterOrEqual, Left: row.Left[:n], Right: row.Right[:n]}
	if row.Test < catalog.Equal {
		prefix.Test = catalog.LessOrEqual
	}
	for i, op := range row.Ops[:n] {
		prefix.Ops = append(prefix.Ops, k.catalog.Operator(k.index.keys[k.key+i].family.Operator(prefix.Test, op.Left, op.Right)))
	}
	switch {
	case slices.Contains(prefix.Ops, nil):
		return nil
	case n == 1:
		return k.derived(c, true, &querytree.OpCall{Op: prefix.Ops[0], Args: []querytree.Expr{row.Left[0], row.Right[0]}, Result: datum.Bool})
	}
	return k.derived(c, true, prefix)
}

func (k keyMatcher) commuteRow(row *querytree.RowCompare) *querytree.RowCompare {
	commuted := &querytree.RowCompare{Test: catalog.Less + catalog.Greater - row.Test, Left: row.Right, Right: row.Left}
	for _, op := range row.Ops {
		if op = k.catalog.Commutator(op); op == nil {
			return nil
		}
		commuted.Ops = append(commuted.Ops, op)
	}
	return commuted
}

// truthDemanded returns the value that a condition demands of a boolean expression, as NOT flag demands false.
func truthDemanded(condition, e querytree.Expr) (truth, ok bool) {
	truth = true
	switch test := condition.(type) {
	case *querytree.Not:
		condition, truth = test.Arg, false
	case *querytree.BoolTest:
		if !test.Not && test.Is != querytree.Unknown {
			condition, truth = test.Arg, test.Is == querytree.True
		}
	}
	return truth, querytree.Equal(querytree.StripRelabel(condition), e)
}

// planConditions returns a match's conditions with the key on the left.
func (l *Level) planConditions(m *indexMatch) []querytree.Expr {
	if !m.flipped {
		return conditionsOf(m.conditions)
	}
	c := m.clause
	return []querytree.Expr{&querytree.OpCall{Op: l.catalog.Commutator(c.op), Args: []querytree.Expr{c.sides[1].expr, c.sides[0].expr}, Result: datum.Bool}}
}
