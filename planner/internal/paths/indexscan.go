package paths

import (
	"math"
	"slices"

	"github.com/qopt/qopt/catalog"
	"github.com/qopt/qopt/planner/internal/cost"
	"github.com/qopt/qopt/planner/plan"
	"github.com/qopt/qopt/planner/relset"
	"github.com/qopt/qopt/querytree"
	"github.com/qopt/qopt/selectivity"
)

// indexScan is a search of an index.
type indexScan struct {
	index *index
	// matches are in the order of the keys.
	matches        []*indexMatch
	backward, only bool
	// search is the cost within the index, with its parts, and share the fraction of the table's rows that it finds.
	search cost.Cost
	parts  cost.Parts
	share  float64
}

// required returns the entries whose values the scan needs.
func (scan *indexScan) required(s *source) relset.Set {
	outer := s.lateral
	for _, m := range scan.matches {
		outer = outer.Union(m.clause.reads)
	}
	return outer.Minus(s.set)
}

// enforces reports whether every row that the scan finds passes a clause.
func (scan *indexScan) enforces(c *clause) bool {
	return slices.ContainsFunc(scan.matches, func(m *indexMatch) bool { return !m.lossy && m.clause.standsFor(c) })
}

// indexPath costs a scan that runs for each row of some entries.
func (l *Level) indexPath(s *source, scan *indexScan, order Order, outer relset.Set) *Path {
	param, loops := l.scanParam(s, outer), l.loopCount(s, outer)
	p := s.newPath(indexScanStep, param, scan)
	if scan.only {
		p.step = indexOnlyScanStep
	}
	l.costSearch(s, scan, loops, p.parts)
	fetch := cost.Fetch{Table: s.size, IndexPages: scan.index.state.Pages, Selectivity: scan.share, Loops: loops}
	for _, c := range scanClauses(scan.index.restrictions, param) {
		if !c.gate && !scan.enforces(c) {
			fetch.Filter = fetch.Filter.Plus(c.eval)
		}
	}
	p.Cost = l.settings.IndexScan(scan.search, fetch, scan.index.correlation, scan.only, p.parts).Plus(s.methods.penalty(IndexScan, p.parts))
	p.Order, p.indexed = order, scan.enforcesAll(param)
	return s.projected(p)
}

func (scan *indexScan) enforcesAll(param *parameterization) bool {
	return param != nil && len(param.clauses) > 0 && all(param.clauses, scan.enforces)
}

// costSearch estimates the work within the index. Conditions narrow the range that is read up to the first key
// without an equality. Later ones are only tested.
func (l *Level) costSearch(s *source, scan *indexScan, loops float64, parts *cost.Parts) {
	ix := scan.index
	tree := cost.BTree{Pages: ix.state.Pages, Tuples: ix.state.Tuples, Height: ix.state.Height, Descents: 1, Loops: loops}
	var conditions []*clause
	// The first narrowing conditions bound the range. Keys before the pinned one have an equality.
	narrowing, narrowingDescents, pinned, single := 0, 1.0, 0, ix.Unique
	for _, m := range scan.matches {
		for _, c := range m.conditions {
			conditions = append(conditions, c)
			use := keyMatcher{l, s, ix, m.key}.use(c, m.flipped)
			tree.Operands += use.operands.Startup + use.operands.PerRow
			tree.Descents *= use.descents
			if m.key > pinned {
				continue
			}
			narrowing, narrowingDescents, single = len(conditions), tree.Descents, single && !use.several
			if use.pins {
				pinned = m.key + 1
			}
		}
	}
	tree.Conditions = len(conditions)
	scan.share = l.indexShare(s, ix, conditions)
	switch {
	case single && pinned == len(ix.keys):
		tree.Visited = 1
	case narrowing == len(conditions):
		tree.Visited = math.RoundToEven(scan.share * s.size.Tuples / tree.Descents)
	default:
		tree.Visited = math.RoundToEven(l.indexShare(s, ix, conditions[:narrowing]) * s.size.Tuples / narrowingDescents)
	}
	if scan.search = l.settings.BTree(tree, s.size, parts); parts != nil {
		scan.parts = slices.Clone(*parts)
	}
}

// indexShare returns the fraction of the table's rows that are in the index and pass some conditions.
func (l *Level) indexShare(s *source, ix *index, conditions []*clause) float64 {
	if ix.predicate != nil {
		premises := conditionsOf(conditions)
		conditions = append(keep(ix.predicate, func(c *clause) bool { return !l.implies(premises, c.expr()) }), conditions...)
	}
	return l.restrictionShare(&s.statistics, conditions, nil)
}

// conditionUse is how a condition steers the search of an index.
type conditionUse struct {
	// pins says that it gives the key one value for each descent, and several that a unique key may still find many rows.
	pins, several bool
	descents      float64
	operands      cost.Eval
}

func (k keyMatcher) use(c *clause, flipped bool) conditionUse {
	switch e := c.expr().(type) {
	case *querytree.OpCall:
		op, operand := e.Op, e.Args[1]
		if flipped {
			op, operand = k.catalog.Commutator(op), e.Args[0]
		}
		return conditionUse{pins: k.strategy(op) == catalog.Equal, descents: 1, operands: k.EvalCost(operand)}
	case *querytree.ArrayTest:
		return conditionUse{k.strategy(e.Op) == catalog.Equal, true, max(selectivity.ArrayLength(e.Array), 1), k.EvalCost(e.Array)}
	case *querytree.RowCompare:
		return conditionUse{descents: 1, operands: k.EvalCost(e.Right...)}
	case *querytree.NullTest:
		return conditionUse{pins: !e.Not, several: !e.Not, descents: 1}
	}
	return conditionUse{descents: 1}
}

// conditions returns what the index is searched by, for a plan and as plain expressions.
func (scan *indexScan) conditions(l *Level) (keyed []plan.IndexCondition, plain []querytree.Expr) {
	for _, m := range scan.matches {
		for _, e := range l.planConditions(m) {
			keyed, plain = append(keyed, plan.IndexCondition{Key: m.key, Condition: e}), append(plain, e)
		}
	}
	return keyed, plain
}

// Build implements Builder.
func (scan *indexScan) Build(p *Path) *plan.Node {
	s, l := p.rel.source, p.rel.level
	keyed, plain := scan.conditions(l)
	filter := keep(scanClauses(scan.index.restrictions, p.param), func(c *clause) bool {
		return c.gate || !scan.enforces(c) && (!scan.index.mentionedIn(c.expr()) || !l.implies(plain, c.expr()))
	})
	op := &plan.IndexScan{TableScan: s.tableScan(), Index: scan.index.Index, Conditions: keyed, Backward: scan.backward, Only: scan.only}
	return p.finishScan(p.Node(op), filter)
}
