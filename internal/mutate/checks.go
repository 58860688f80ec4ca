package mutate

import (
	"cmp"
	"errors"
	"slices"

	"github.com/qopt/qopt/catalog"
	"github.com/qopt/qopt/datum"
	"github.com/qopt/qopt/sqlerr"
)

func compareCheckNames(a, b catalog.Check) int { return cmp.Compare(a.Name, b.Name) }

// checkRows tests the constraints that each row must meet by itself. Of several faults it returns the
// first row's first: NOT NULL by column, then CHECK by name.
func (t *table) checkRows(rows Rows) error {
	s, relation := t.statement, t.relation
	var earliest *RowError
	precedes := func(row int) bool { return row >= 0 && (earliest == nil || row < earliest.Row) }
	for position, column := range relation.Columns {
		if !column.NotNull || column.Dropped || column.Unusable != "" {
			continue
		}
		if row := slices.Index(rows.Columns[position].Nulls, true); precedes(row) {
			earliest = s.failing(sqlerr.New(sqlerr.NotNullViolation,
				`null value in column "%s" of relation "%s" violates not-null constraint`, column.Name, relation.Name), relation, rows, row)
		}
	}
	for _, i := range t.compile().checkOrder {
		holds, err := t.compiled.checks[i].over(rows)
		failed, isRowError := errors.AsType[*RowError](err)
		switch {
		case err == nil:
			if row := firstFalse(holds); precedes(row) {
				earliest = s.failing(sqlerr.New(sqlerr.CheckViolation,
					`new row for relation "%s" violates check constraint "%s"`, relation.Name, relation.Checks[i].Name), relation, rows, row)
			}
		case s.trusted(err):
		case !isRowError:
			return err
		case precedes(failed.Row):
			earliest = failed
		}
	}
	if earliest == nil {
		return nil
	}
	return earliest
}

// firstFalse returns the first row that is neither true nor NULL, or -1.
func firstFalse(holds *datum.Vector) int {
	for row, truth := range holds.Ints {
		if truth == 0 && !holds.IsNull(row) {
			return row
		}
	}
	return -1
}

// VerifyCheck tests a table's present rows against a new CHECK constraint.
func VerifyCheck(env *catalog.Env, relation *catalog.Relation, check catalog.Check) error {
	holds, err := Evaluate(env, relation, storedExpr(check.Condition))
	switch {
	case err != nil && !New(env).trusted(err):
		return err
	case err == nil && firstFalse(holds) >= 0:
		return sqlerr.New(sqlerr.CheckViolation, `check constraint "%s" of relation "%s" is violated by some row`, check.Name, relation.Name)
	}
	return nil
}

// refuseTriggers refuses a command that would fire one of a relation's triggers, since qopt cannot run them.
// assigned has the names of the columns that an UPDATE sets.
func refuseTriggers(relation *catalog.Relation, eachRow bool, command catalog.Command, assigned []string) error {
	for _, trigger := range relation.Triggers {
		if trigger.Disabled || trigger.EachRow != eachRow || !slices.Contains(trigger.Events, command) {
			continue
		}
		watched := func(position int) bool {
			column := &relation.Columns[position]
			return slices.Contains(assigned, column.Name) || column.Generated == catalog.GeneratedStored
		}
		if command != catalog.Update || trigger.Columns == nil || slices.ContainsFunc(trigger.Columns, watched) {
			return TriggerRefusal(relation, trigger)
		}
	}
	return nil
}

// TriggerRefusal is the error for a statement that would fire a trigger.
func TriggerRefusal(relation *catalog.Relation, trigger catalog.Trigger) error {
	return sqlerr.Unsupported(`firing trigger "%s" on "%s"`, trigger.Name, relation.Name).
		WithHint("To change the rows without it, use ALTER TABLE ... DISABLE TRIGGER or DROP TRIGGER.")
}

// permit refuses a change of the table's rows that would need something that qopt only records.
func (t *table) permit(command catalog.Command, assigned []string) error {
	env := t.statement.env
	for relation := t.relation; relation != nil; relation = env.Catalog.PartitionParent(relation) {
		if err := refuseTriggers(relation, true, command, assigned); err != nil {
			return err
		}
	}
	for _, index := range t.relation.Indexes {
		if index.Unusable != "" && (index.Unique || index.Exclusion) && command != catalog.Delete && !env.Restoring {
			return sqlerr.Unsupported(`%s, which constraint "%s" on "%s" needs,`, index.Unusable, index.Name, t.relation.Name)
		}
	}
	return nil
}
