package paths

import (
	"slices"

	"github.com/qopt/qopt/planner/relset"
	"github.com/qopt/qopt/querytree"
	"github.com/qopt/qopt/selectivity"
)

// column is a column that one of the level's sources defines. Any other id is a constant to the level.
type column struct {
	querytree.Column
	source *source
	// position is -1 for a row id.
	position int
	// width is 0 until the column is known to be needed and its source is sized.
	width int
	// needed are the entries whose conditions read the column, and output says that it is read above the joins.
	needed relset.Set
	output bool
}

// neededAbove reports whether a join of these entries has to pass the column on.
func (c *column) neededAbove(set relset.Set) bool { return c.output || !c.needed.SubsetOf(set) }

// require keeps the column available until some entries are joined or, with output, to the end. A source yields
// its columns in the order in which they were first required.
func (c *column) require(until relset.Set, output bool) {
	s := c.source
	listed := c.neededAbove(s.set)
	c.needed, c.output = c.needed.Union(until), c.output || output
	if !listed && c.neededAbove(s.set) {
		s.columns = append(s.columns, c)
	}
}

// keepFetched makes a table's scan yield the columns that only a removed join read. No join passes them on.
func (l *Level) keepFetched(s *source) {
	if table, ok := s.entry.Source.(*querytree.TableSource); ok {
		for _, position := range table.Fetched {
			if c := l.columns[s.entry.Columns[position].ID]; !slices.Contains(s.columns, c) {
				s.columns = append(s.columns, c)
			}
		}
	}
}

// defineColumns registers the columns of a source's entry.
func (l *Level) defineColumns(s *source) {
	s.defined = make([]column, 0, len(s.entry.Columns)+1)
	define := func(c querytree.Column, position int) {
		if c.Type != nil && c.ID != 0 {
			s.defined = append(s.defined, column{Column: c, source: s, position: position})
			l.columns[c.ID] = &s.defined[len(s.defined)-1]
		}
	}
	for position, c := range s.entry.Columns {
		define(c, position)
	}
	if table, ok := s.entry.Source.(*querytree.TableSource); ok {
		define(table.RowIDColumn(), -1)
	}
}

// columnOf returns the column that e is, or nil.
func (l *Level) columnOf(e querytree.Expr) *column {
	if ref, ok := e.(*querytree.ColumnRef); ok {
		return l.columns[ref.ID]
	}
	return nil
}

// eachColumn visits the level's columns in e.
func (l *Level) eachColumn(e querytree.Expr, visit func(*column)) {
	querytree.Walk(e, func(e querytree.Expr) bool {
		if c := l.columnOf(e); c != nil {
			visit(c)
		}
		return true
	})
}

// entriesIn returns the entries that e reads. A child counts as its parent.
func (l *Level) entriesIn(e querytree.Expr) relset.Set {
	if c := l.columnOf(e); c != nil {
		return c.source.set
	}
	var set relset.Set
	l.eachColumn(e, func(c *column) { set = set.Union(c.source.set) })
	return set
}

// need keeps e's columns available until the entries are joined.
func (l *Level) need(e querytree.Expr, until relset.Set) {
	l.eachColumn(e, func(c *column) { c.require(until, false) })
}

// needAtTop keeps e's columns available above all joins.
func (l *Level) needAtTop(e querytree.Expr) {
	l.eachColumn(e, func(c *column) { c.require(relset.Set{}, true) })
}

// passOn returns the output that yields columns under their own ids.
func passOn(columns []*column) []querytree.Binding {
	output := make([]querytree.Binding, len(columns))
	for i, c := range columns {
		output[i] = querytree.Binding{ID: c.ID, Value: c.Ref()}
	}
	return output
}

// scope shows a Level to the selectivity estimator.
type scope Level

// Column implements selectivity.Scope.
func (s *scope) Column(id querytree.ColumnID) (*selectivity.Relation, int) {
	if c := s.columns[id]; c != nil {
		return &c.source.statistics, c.position
	}
	return nil, 0
}

// KnownEqual implements selectivity.Scope.
func (s *scope) KnownEqual(a, b querytree.Expr) bool {
	l := (*Level)(s)
	a = querytree.StripRelabel(a)
	for _, m := range l.membersOver(l.entriesIn(a)) {
		if !m.class.volatile && querytree.Equal(m.bare, a) && m.class.member(b) != nil {
			return true
		}
	}
	return false
}
