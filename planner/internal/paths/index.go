package paths

import (
	"slices"

	"github.com/qopt/qopt/catalog"
	"github.com/qopt/qopt/querytree"
)

// index is a B-tree of a source, in the source's columns.
type index struct {
	*catalog.Index
	keys []sortColumn
	// predicate holds a partial index's conditions, and applies says that the query wants no row outside it.
	predicate []*clause
	applies   bool
	// restrictions are the source's, without those that the predicate implies.
	restrictions []*clause
	// covers says that the index holds every column that the query reads.
	covers bool
	// forward and backward are the orders of its scans, as far as they are of use.
	forward, backward Order

	state       catalog.IndexState
	correlation float64
}

// keyColumns restates the keys of an index or a partitioning in a source's columns.
func (l *Level) keyColumns(s *source, keys []catalog.Key) []sortColumn {
	columns := make([]sortColumn, len(keys))
	for i, key := range keys {
		columns[i] = sortColumn{family: l.catalog.Family(key.Class.Family), descending: key.Descending, nullsFirst: key.NullsFirst}
		if key.Position >= 0 {
			columns[i].expr = s.entry.Columns[key.Position].Ref()
		} else {
			columns[i].expr = querytree.StripRelabel(s.bind(key.Expression))
		}
	}
	return columns
}

func (s *source) bind(stored catalog.Tree) querytree.Expr {
	return stored.(*querytree.StoredExpr).Bind(s.entry.Columns)
}

func plannable(declared *catalog.Index) bool {
	return declared.Method == catalog.BTree && declared.Unusable == ""
}

// loadIndexes lists a table's indexes, the newest first, and decides which partial ones apply.
func (l *Level) loadIndexes(s *source) {
	for _, declared := range slices.Backward(s.table.Indexes) {
		if !plannable(declared) || !s.mayUse(declared.Name) {
			continue
		}
		ix := &index{Index: declared, keys: l.keyColumns(s, declared.Keys), applies: true, restrictions: s.restrictions}
		if declared.Predicate != nil {
			l.loadPredicate(s, ix)
		}
		s.indexes = append(s.indexes, ix)
	}
}

func (l *Level) loadPredicate(s *source, ix *index) {
	predicate := querytree.Conjuncts(s.bind(ix.Predicate))
	for _, e := range predicate {
		ix.predicate = append(ix.predicate, l.newClause(e))
	}
	known := slices.Concat(s.restrictions, s.movableClauses(l.all.Minus(s.set).Minus(s.readers)))
	if ix.applies = l.implies(conditionsOf(known), querytree.AndOf(predicate...)); ix.applies {
		s.statistics.PartialIndexes = append(s.statistics.PartialIndexes, ix.Index)
	}
	ix.restrictions = keep(s.restrictions, func(c *clause) bool { return !l.implies(predicate, c.expr()) })
}

// mentionedIn reports whether a key occurs in e. If none does, conditions on the keys prove nothing about e.
func (ix *index) mentionedIn(e querytree.Expr) bool {
	return querytree.Contains(e, func(e querytree.Expr) bool {
		return slices.ContainsFunc(ix.keys, func(key sortColumn) bool { return querytree.Equal(key.expr, e) })
	})
}

// implies reports whether a claim provably holds for every row that passes the premises.
func (l *Level) implies(premises []querytree.Expr, claim querytree.Expr) bool {
	return len(premises) > 0 && isImmutable(claim) && l.prover.Implies(premises, claim)
}

// describeIndex works out what a scan of the index can offer, and reads its shape.
func (l *Level) describeIndex(s *source, ix *index) {
	ix.forward = s.usefulOrder(s.orderOf(ix.keys, false))
	if slices.ContainsFunc(ix.keys, isDescending) || len(l.goal.Order) > 0 {
		ix.backward = s.usefulOrder(s.orderOf(ix.keys, true))
	}
	stored := func(c *column) bool {
		return c.position >= 0 && (slices.Contains(ix.Include, c.position) ||
			slices.ContainsFunc(ix.Keys, func(key catalog.Key) bool { return key.Position == c.position }))
	}
	ix.covers = s.methods.has(IndexOnlyScan) && all(s.columns, stored)
	for _, c := range ix.restrictions {
		if ix.covers {
			l.eachColumn(c.expr(), func(c *column) { ix.covers = ix.covers && (c.source != s || stored(c)) })
		}
	}

	if s.table.Storage != nil {
		ix.state = s.table.Storage.Index(ix.Index)
	}
	if ix.Predicate == nil || ix.state.Tuples > s.size.Tuples {
		ix.state.Tuples = s.size.Tuples
	}
	statistics := ix.Keys[0].Statistics
	if position := ix.Keys[0].Position; position >= 0 {
		statistics = s.table.Columns[position].Statistics
	}
	if statistics != nil && ix.Keys[0].Class.Default {
		ix.correlation = statistics.Correlation
	}
	if len(ix.keys) > 1 {
		// Further keys disturb the first one's order, by a guessed amount.
		ix.correlation *= 0.75
	}
}

func isDescending(c sortColumn) bool { return c.descending }
