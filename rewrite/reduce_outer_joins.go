package rewrite

import (
	"slices"

	qt "github.com/qopt/qopt/querytree"
)

// reduceOuterJoins weakens an outer join whose added rows a condition above it rejects: FULL becomes LEFT,
// and LEFT becomes inner. RIGHT becomes LEFT with its sides swapped. A left join of which a condition keeps
// only the added rows becomes an anti join.
//
// It declines for a condition that NULLs can pass:
//
//	SELECT FROM t LEFT JOIN u ON u.b = t.a WHERE coalesce(u.c, 0) < 3
func reduceOuterJoins(s *simplifier, q *qt.Query) *qt.Query {
	if !hasJoin(q, isOuter) {
		return q
	}
	r := &reducer{simplifier: s, owner: map[qt.ColumnID]int{}, spans: map[qt.FromItem]span{}, allowAnti: q.GroupingSets == nil}
	tree := joinTree(q)
	r.number(tree)
	q = withJoinTree(q, r.reduce(tree, demands{}))
	if r.nulls == nil {
		return q
	}
	return s.substitution(r.nulls).Apply(q)
}

type reducer struct {
	*simplifier
	// Entries are numbered from left to right. owner has each column's entry, and spans each node's entries.
	owner   map[qt.ColumnID]int
	spans   map[qt.FromItem]span
	entries int
	// nulls has a NULL for each column that an anti join no longer yields. Under grouping sets
	// such constants could not be told apart as keys.
	nulls     map[qt.ColumnID]qt.Expr
	allowAnti bool
	// fullJoinKeys has the columns that the enclosing full joins compare.
	fullJoinKeys []*qt.ColumnRef
}

type span struct{ first, end int }

func (s span) holds(entry int) bool { return s.first <= entry && entry < s.end }

// demands is what the conditions above a node require of its rows.
type demands struct {
	// present lists the entries that cannot be all NULL, and null the columns that must be NULL.
	present []int
	null    []qt.ColumnID
}

func (d demands) and(other demands) demands {
	return demands{slices.Concat(d.present, other.present), slices.Concat(d.null, other.null)}
}

func (r *reducer) number(item qt.FromItem) {
	first := r.entries
	switch node := item.(type) {
	case *qt.RangeEntry:
		for _, column := range node.Columns {
			r.owner[column.ID] = r.entries
		}
		r.entries++
	case *qt.Join:
		r.number(node.Left)
		r.number(node.Right)
	case *qt.FromList:
		for _, child := range node.Items {
			r.number(child)
		}
	}
	r.spans[item] = span{first, r.entries}
}

func (r *reducer) demandsOf(condition qt.Expr) demands {
	d := demands{present: nullSources(condition, true, byColumn(func(id qt.ColumnID) (int, bool) {
		entry, own := r.owner[id]
		return entry, own
	}))}
	for _, conjunct := range qt.Conjuncts(condition) {
		var tested qt.Expr
		if test, ok := conjunct.(*qt.NullTest); ok && !test.Not && !test.Fields {
			tested = test.Arg
		} else if test, ok := conjunct.(*qt.BoolTest); ok && !test.Not && test.Is == qt.Unknown {
			tested = test.Arg
		}
		if ref, ok := tested.(*qt.ColumnRef); ok {
			d.null = append(d.null, ref.ID)
		}
	}
	return d
}

func (r *reducer) reduce(item qt.FromItem, above demands) qt.FromItem {
	switch node := item.(type) {
	case *qt.Join:
		return r.join(node, above)
	case *qt.FromList:
		all := above.and(r.demandsOf(node.Where))
		if items, changed := mapped(node.Items, func(child qt.FromItem) qt.FromItem { return r.reduce(child, all) }); changed {
			return &qt.FromList{Items: items, Where: node.Where}
		}
	}
	return item
}

func (r *reducer) join(join *qt.Join, above demands) qt.FromItem {
	next := *join
	if isOuter(join.Kind) {
		padsLeft := join.Kind != qt.LeftJoin && !slices.ContainsFunc(above.present, r.spans[join.Left].holds)
		padsRight := join.Kind != qt.RightJoin && !slices.ContainsFunc(above.present, r.spans[join.Right].holds)
		switch {
		case padsLeft && padsRight:
		case padsLeft:
			next.Kind, next.Left, next.Right = qt.LeftJoin, join.Right, join.Left
		case padsRight:
			next.Kind = qt.LeftJoin
		default:
			next.Kind = qt.InnerJoin
		}
	}
	anti := next.Kind == qt.LeftJoin && r.keepsOnlyUnmatched(&next, above) && !r.feedsFullJoin(next.Right)
	var left, right demands
	switch next.Kind {
	case qt.InnerJoin, qt.SemiJoin:
		left = above.and(r.demandsOf(next.On))
		right = left
	case qt.LeftJoin, qt.AntiJoin:
		left, right = above, r.demandsOf(next.On)
	case qt.FullJoin:
		enclosing := r.fullJoinKeys
		r.fullJoinKeys = slices.Concat(enclosing, qt.FreeColumns(next.On))
		defer func() { r.fullJoinKeys = enclosing }()
	}
	next.Left, next.Right = r.reduce(next.Left, left), r.reduce(next.Right, right)
	if anti {
		r.makeAnti(&next)
	}
	if next == *join {
		return join
	}
	return &next
}

// keepsOnlyUnmatched reports whether a column that must be NULL is one that no matching row has NULL.
func (r *reducer) keepsOnlyUnmatched(join *qt.Join, above demands) bool {
	return r.allowAnti && len(above.null) > 0 && len(nullSources(join.On, true, byColumn(func(id qt.ColumnID) (int, bool) {
		entry, own := r.owner[id]
		return int(id), own && r.spans[join.Right].holds(entry) && slices.Contains(above.null, id)
	}))) > 0
}

// feedsFullJoin reports whether an enclosing full join compares a column of the item. An anti join would
// make that a constant, and so could leave the full join without the key that it needs.
func (r *reducer) feedsFullJoin(item qt.FromItem) bool {
	return slices.ContainsFunc(r.fullJoinKeys, func(ref *qt.ColumnRef) bool {
		entry, own := r.owner[ref.ID]
		return own && r.spans[item].holds(entry)
	})
}

// makeAnti gives the right side new ids, so that the old ones can stand for NULL everywhere else.
func (r *reducer) makeAnti(join *qt.Join) {
	if r.nulls == nil {
		r.nulls = map[qt.ColumnID]qt.Expr{}
	}
	for _, entry := range qt.Entries(join.Right) {
		for _, column := range entry.Columns {
			r.nulls[column.ID] = &qt.Const{ValueType: column.Type, Modifier: column.Modifier}
		}
	}
	inner := qt.NewRenumbering(r.ids(), nil).Query(&qt.Query{From: []qt.FromItem{join.Right}, Where: join.On})
	join.Kind, join.Right, join.On = qt.AntiJoin, inner.From[0], inner.Where
}
