package querytree

import (
	"slices"

	"github.com/qopt/qopt/catalog"
	"github.com/qopt/qopt/datum"
	"github.com/qopt/qopt/sqlerr"
)

// Validate checks what every stage may assume of a statement's tree: each id is defined once and read
// only where it is in scope, types agree, and aggregates and window calls stand where they may.
// A fault is a bug in the stage that made the tree, so it is reported as an internal error.
func Validate(q *Query) error {
	v := &validator{defined: map[ColumnID]bool{}, places: map[ColumnID]int{}, ctes: map[ColumnID]*CTE{}}
	v.query(q)
	return v.fault
}

type validator struct {
	// fault is the first that was found.
	fault   error
	defined map[ColumnID]bool
	// scope is a stack of columns, places indexes it, and hidden lists its stretches that cannot be read now.
	scope  []Column
	places map[ColumnID]int
	hidden [][2]int
	ctes   map[ColumnID]*CTE
}

func (v *validator) require(holds bool, format string, args ...any) bool {
	if !holds && v.fault == nil {
		v.fault = sqlerr.Internal("invalid query tree: "+format, args...)
	}
	return holds
}

func (v *validator) define(id ColumnID) {
	v.require(id > 0 && !v.defined[id], "id %d is zero or is defined twice", id)
	v.defined[id] = true
}

// introduce defines columns and brings them into scope.
func (v *validator) introduce(columns ...Column) {
	for _, column := range columns {
		v.define(column.ID)
		v.places[column.ID] = len(v.scope)
		v.scope = append(v.scope, column)
	}
}

// leave takes the columns from a place on out of scope.
func (v *validator) leave(place int) {
	for _, column := range v.scope[place:] {
		delete(v.places, column.ID)
	}
	v.scope = v.scope[:place]
}

// without does a check with a stretch of the scope hidden.
func (v *validator) without(from, to int, check func()) {
	v.hidden = append(v.hidden, [2]int{from, to})
	check()
	v.hidden = v.hidden[:len(v.hidden)-1]
}

func (v *validator) reference(ref *ColumnRef) {
	place, ok := v.places[ref.ID]
	hides := func(stretch [2]int) bool { return stretch[0] <= place && place < stretch[1] }
	if v.require(ok && !slices.ContainsFunc(v.hidden, hides), "column %d is not in scope", ref.ID) {
		v.hasType(ref, v.scope[place].Type, "a reference to "+v.scope[place].Name)
	}
}

func (v *validator) query(q *Query) {
	for _, cte := range q.With {
		v.define(cte.ID)
		v.ctes[cte.ID] = cte
	}
	for _, cte := range q.With {
		v.require(!cte.Recursive || cte.Query.SetOp() != nil && len(cte.Query.SetOp().Inputs) == 2, "recursive %s is not a union of two", cte.Name)
		v.query(cte.Query)
	}
	v.rowCount(q.Limit)
	v.rowCount(q.Offset)
	for _, w := range q.Windows {
		v.expr(w.Frame.Start.Offset, allowance{})
		v.expr(w.Frame.End.Offset, allowance{})
	}
	start := len(v.scope)
	for _, item := range q.From {
		v.item(item, start)
	}
	v.condition(q.Where, allowance{})
	if v.require((q.Modify == nil) == (q.Command == catalog.Select), "%s and its Modify disagree", q.Command) && q.Modify != nil {
		v.modify(q)
	}
	v.outputs(q)
	v.leave(start)
	for _, cte := range q.With {
		delete(v.ctes, cte.ID)
	}
}

func (v *validator) rowCount(e Expr) {
	if e != nil {
		v.expr(e, allowance{})
		v.hasType(e, datum.Int8, "LIMIT or OFFSET")
	}
}

func (v *validator) outputs(q *Query) {
	targets := map[ColumnID]bool{}
	for i, target := range q.Targets {
		v.define(target.ID)
		targets[target.ID] = true
		v.require(!target.Hidden || i >= len(q.Visible()), "hidden target %d comes before a visible one", target.ID)
		if v.require(target.Expr != nil, "target %d has no expression", target.ID) {
			v.expr(target.Expr, allowance{aggregates: q.Grouped, windows: len(q.Windows)})
		}
	}
	v.condition(q.Having, allowance{aggregates: q.Grouped})
	v.require(q.Grouped || q.Having == nil && len(q.GroupBy) == 0 && q.GroupingSets == nil, "a query that groups is not marked as grouped")
	keys := slices.Concat(q.GroupBy, q.Distinct, q.OrderBy)
	for _, w := range q.Windows {
		keys = slices.Concat(keys, w.PartitionBy, w.OrderBy)
	}
	for _, key := range keys {
		v.require(targets[key.Target] && key.Equal != nil, "key %d is not a target, or has no equality", key.Target)
	}
	for _, index := range slices.Concat(q.GroupingSets...) {
		v.require(0 <= index && index < len(q.GroupBy), "a grouping set has no key %d", index)
	}
	if q.Grouped && v.fault == nil {
		v.grouping(q)
	}
}

// grouping checks that a grouped query returns keys and aggregates. It also lets pass the other columns of
// an entry that has a key, since they may depend on it.
func (v *validator) grouping(q *Query) {
	var keys []Expr
	for _, key := range q.GroupBy {
		keys = append(keys, q.Target(key.Target).Expr)
		v.require(!HasAggregate(keys[len(keys)-1]), "grouping key %d has an aggregate", key.Target)
	}
	isKey := func(e Expr) bool { return slices.ContainsFunc(keys, func(key Expr) bool { return Equal(key, e) }) }
	ungrouped := map[ColumnID]bool{}
	for _, entry := range q.RangeTable() {
		keyed := slices.ContainsFunc(entry.Columns, func(c Column) bool { return isKey(c.Ref()) })
		for _, column := range entry.Columns {
			ungrouped[column.ID] = !keyed
		}
	}
	visit := func(e Expr) bool {
		if is[*Aggregate](e) || is[*Grouping](e) || isKey(e) {
			return false
		}
		if ref, ok := e.(*ColumnRef); ok {
			v.require(!ungrouped[ref.ID], "column %d is neither grouped nor aggregated", ref.ID)
		}
		return true
	}
	for _, target := range q.Targets {
		Walk(target.Expr, visit)
	}
	Walk(q.Having, visit)
}

func (v *validator) modify(q *Query) {
	m := q.Modify
	if q.Command == catalog.Insert {
		v.assignments(m.Set, m.Table)
		v.introduce(m.Table.Columns...)
	} else if v.require(q.TargetEntry() != nil, "the table of %s is not in its join tree", q.Command) {
		v.assignments(m.Set, m.Table)
	}
	for _, check := range m.Checks {
		v.condition(check.Condition, allowance{})
	}
	if conflict := m.OnConflict; conflict != nil {
		start := len(v.scope)
		v.introduce(conflict.Excluded...)
		v.assignments(conflict.Set, m.Table)
		v.condition(conflict.Where, allowance{})
		v.leave(start)
	}
}

func (v *validator) assignments(set []Assignment, table *RangeEntry) {
	assigned := map[int]bool{}
	for _, a := range set {
		if v.require(a.Position < len(table.Columns) && !assigned[a.Position], "position %d is not in the table or is assigned twice", a.Position) {
			v.expr(a.Value, allowance{})
			v.hasType(a.Value, table.Columns[a.Position].Type, "the value for "+table.Columns[a.Position].Name)
		}
		assigned[a.Position] = true
	}
}

// item checks a join tree and brings its columns into scope, in which those of its query start at level.
func (v *validator) item(item FromItem, level int) {
	start := len(v.scope)
	switch item := item.(type) {
	case *Join:
		v.item(item.Left, level)
		middle := len(v.scope)
		v.item(item.Right, level)
		v.without(level, start, func() { v.condition(item.On, allowance{}) })
		if item.Kind == SemiJoin || item.Kind == AntiJoin {
			v.leave(middle)
		}
	case *FromList:
		for _, inner := range item.Items {
			v.item(inner, level)
		}
		v.without(level, start, func() { v.condition(item.Where, allowance{}) })
	case *RangeEntry:
		if item.Lateral {
			level = start
		}
		v.without(level, start, func() { v.source(item) })
		v.introduce(item.Columns...)
		if table, ok := item.Source.(*TableSource); ok && table.RowID != 0 {
			v.introduce(table.RowIDColumn())
		}
	default:
		v.require(false, "a join tree has an empty node")
	}
}

func (v *validator) source(entry *RangeEntry) {
	switch source := entry.Source.(type) {
	case *TableSource:
		v.require(len(entry.Columns) == len(source.Relation.Columns), "%s has not the columns of its table", entry.Alias)
	case *SubquerySource:
		v.query(source.Query)
		v.yields(entry, visibleExprs(source.Query))
	case *SetOpSource:
		v.require(len(source.Inputs) == 2 || len(source.Inputs) > 2 && source.Kind == Union, "%s has %d inputs", source.Kind, len(source.Inputs))
		v.require(len(source.Orderings) == len(entry.Columns) || source.Kind == Union && source.All, "%s cannot compare its columns", source.Kind)
		for _, input := range source.Inputs {
			v.query(input)
			v.yields(entry, visibleExprs(input))
		}
	case *ValuesSource:
		for _, row := range source.Rows {
			v.exprs(row, allowance{})
			v.yields(entry, row)
		}
	case *FunctionSource:
		v.exprs(source.Calls, allowance{})
	case *CTESource:
		if cte := v.ctes[source.CTE]; v.require(cte != nil, "WITH query %s is not in scope", source.Name) {
			v.yields(entry, visibleExprs(cte.Query))
		}
	default:
		v.require(false, "%s has no source", entry.Alias)
	}
}

func visibleExprs(q *Query) []Expr {
	exprs := make([]Expr, len(q.Visible()))
	for i := range exprs {
		exprs[i] = q.Targets[i].Expr
	}
	return exprs
}

func (v *validator) yields(entry *RangeEntry, row []Expr) {
	v.matches(entry.Columns, row, "entry "+entry.Alias)
}

func (v *validator) matches(columns []Column, row []Expr, what string) {
	if v.require(len(row) == len(columns), "%s has %d columns for %d values", what, len(columns), len(row)) {
		for i, value := range row {
			v.hasType(value, columns[i].Type, what)
		}
	}
}
