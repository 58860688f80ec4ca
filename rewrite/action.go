package rewrite

import (
	"slices"

	"github.com/qopt/qopt/catalog"
	qt "github.com/qopt/qopt/querytree"
	"github.com/qopt/qopt/sqlerr"
)

// boundRule is a fresh copy of a rule, with the meaning that one query gives to OLD and NEW.
type boundRule struct {
	renumbering *qt.Renumbering
	condition   qt.Expr
	// rowValues has the value of each column of OLD and NEW, and substitution puts them in.
	rowValues    map[qt.ColumnID]qt.Expr
	substitution qt.Rewriter
}

func (f *firing) bind(rule *qt.StoredRule) *boundRule {
	b := &boundRule{renumbering: qt.NewRenumbering(f.ids(), f.options.Catalog), rowValues: map[qt.ColumnID]qt.Expr{}}
	target := f.trigger.Modify.Table.Columns
	for position, column := range b.renumbering.Columns(rule.Old) {
		if target[position].Type != nil {
			b.rowValues[column.ID] = target[position].Ref()
		}
	}
	newRow := b.renumbering.Columns(rule.New)
	for position, column := range newRow {
		switch {
		case target[position].Type == nil:
		case f.trigger.Command == catalog.Insert:
			b.rowValues[column.ID] = nullOf(target[position].Type)
		default:
			b.rowValues[column.ID] = target[position].Ref()
		}
	}
	for _, a := range f.trigger.Modify.Set {
		if a.Position < len(newRow) {
			b.rowValues[newRow[a.Position].ID] = a.Value
		}
	}
	f.generateNew(b, newRow)
	b.condition = b.renumbering.Expr(rule.Condition)
	b.substitution = substitution(b.rowValues, f.ids)
	return b
}

// generateNew computes NEW's stored generated columns from its others.
func (f *firing) generateNew(b *boundRule, newRow []qt.Column) {
	for position, column := range newRow {
		definition := &f.relation.Columns[position]
		if stored, ok := definition.Default.(*qt.StoredExpr); ok && definition.Generated == catalog.GeneratedStored {
			b.rowValues[column.ID] = substitution(b.rowValues, f.ids).ApplyExpr(stored.Bind(newRow))
		}
	}
}

// action returns a rule's action, joined with the rows of the query that fired it, and the action's own entries.
func (f *firing) action(rule *qt.StoredRule, stored *qt.Query) (*qt.Query, []*qt.RangeEntry, error) {
	b := f.bind(rule)
	action, err := f.settleWriters(b.renumbering.Query(stored), f.event)
	if err != nil {
		return nil, nil, err
	}
	source := f.sourceRows(b, action)
	action = b.substitution.Apply(action)
	added := action.RangeTable()
	if action.Command == catalog.Insert {
		added = append(added, action.Modify.Table)
	}

	// The rows of an INSERT's SELECT are joined before it groups or limits them.
	if entry, selected := insertedSelect(action); entry == nil {
		action, err = joinSource(action, source)
	} else if slices.ContainsFunc(source.With, isWriter) {
		err = sqlerr.Unsupported("a rule's INSERT ... SELECT for a statement that changes data in WITH")
	} else if selected, err = joinSource(selected, source); err == nil {
		action = replaceEntry(action, entry, withSource(entry, &qt.SubquerySource{Query: selected}))
	}
	if err != nil {
		return nil, nil, err
	}
	action, err = f.takeOverReturning(action)
	return action, added, err
}

// sourceRows returns the WITH, FROM and WHERE that yield a row for each firing of an action.
// The changed table is left out if nothing reads it, so that the action runs once a statement.
func (f *firing) sourceRows(b *boundRule, action *qt.Query) *qt.Query {
	q := f.trigger
	source := &qt.Query{With: q.With, From: q.From, Where: qt.AndOf(b.substitution.ApplyExpr(b.condition), q.Where)}
	if q.Command == catalog.Insert {
		return withoutDefaults(source)
	}
	readsRow := func(ref *qt.ColumnRef) bool { return b.rowValues[ref.ID] != nil }
	target := q.TargetEntry()
	if !slices.ContainsFunc(qt.OuterColumns(action), readsRow) && !slices.ContainsFunc(qt.FreeColumns(b.condition), readsRow) &&
		!readsAny(q.Where, columnsOf(target)) {
		source.From = slices.DeleteFunc(slices.Clone(q.From), func(item qt.FromItem) bool { return item == target })
	}
	table := *target.Source.(*qt.TableSource)
	table.RowID = 0
	return replaceEntry(source, target, withSource(target, &table))
}

// withoutDefaults makes NULL of what a view's INSERT left as DEFAULT for the table below.
func withoutDefaults(q *qt.Query) *qt.Query {
	return qt.MapQueryExprs(q, func(e qt.Expr) qt.Expr {
		if isDefault(e) {
			return nullOf(e.Type())
		}
		return e
	})
}

// insertedSelect returns the SELECT of an INSERT and its entry, or nil.
func insertedSelect(q *qt.Query) (*qt.RangeEntry, *qt.Query) {
	if entry := soleEntry(q); entry != nil && q.Command == catalog.Insert {
		if subquery, ok := entry.Source.(*qt.SubquerySource); ok {
			return entry, subquery.Query
		}
	}
	return nil, nil
}

func joinSource(q, source *qt.Query) (*qt.Query, error) {
	if q.SetOp() != nil && (len(source.From) > 0 || source.Where != nil) {
		return nil, sqlerr.New(sqlerr.FeatureNotSupported, "conditional UNION/INTERSECT/EXCEPT statements are not implemented")
	}
	joined := *q
	joined.With = slices.Concat(source.With, q.With)
	joined.From = slices.Concat(source.From, markLateral(q.From, columnsOf(source.From...)))
	joined.Where = qt.AndOf(q.Where, source.Where)
	return &joined, nil
}

// takeOverReturning makes an action return what the query that fired it asked for. The action's own
// RETURNING list stands for the columns of the rule's relation.
func (f *firing) takeOverReturning(action *qt.Query) (*qt.Query, error) {
	if !hasReturning(action) {
		return action, nil
	}
	next := *action
	next.Targets = nil
	if !hasReturning(f.trigger) {
		return &next, nil
	}
	if f.returned {
		return nil, sqlerr.New(sqlerr.FeatureNotSupported, "cannot have RETURNING lists in multiple rules")
	}
	f.returned = true
	returned := map[qt.ColumnID]qt.Expr{}
	for position, column := range f.trigger.Modify.Table.Columns {
		if position < len(action.Targets) {
			returned[column.ID] = action.Targets[position].Expr
		} else if column.Type != nil {
			returned[column.ID] = qt.NewNull(column.Type)
		}
	}
	next.Targets = substitution(returned, f.ids).Apply(&qt.Query{Targets: f.trigger.Targets}).Targets
	return &next, nil
}
