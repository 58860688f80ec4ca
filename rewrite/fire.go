package rewrite

import (
	"slices"

	"github.com/qopt/qopt/catalog"
	qt "github.com/qopt/qopt/querytree"
	"github.com/qopt/qopt/sqlerr"
)

// firing is the rules of one relation at work on one query.
type firing struct {
	*ruleSystem
	relation *catalog.Relation
	// trigger is the query as the rules see it.
	trigger *qt.Query
	event   *event
	// kept is what remains of the query itself. An unconditional INSTEAD rule sets replaced,
	// and a conditional one narrowed.
	kept               product
	replaced, narrowed bool
	actions            []product
	// returned is set once an action has taken over the query's RETURNING.
	returned bool
}

// settle fires the rules of the relation that the current query changes. What they issue is left unsettled.
func (s *ruleSystem) settle(p product) error {
	relation := p.query.Modify.Table.Source.(*qt.TableSource).Relation
	filled, changed, err := s.fillDefaults(p.query, relation)
	if err != nil {
		return err
	}
	if p.query = filled; changed {
		if err := s.replace(Step{Name: FillDefaults, Detail: "defaults of " + relation.Name}, p); err != nil {
			return err
		}
	}
	f := &firing{ruleSystem: s, relation: relation, trigger: filled, kept: p, event: &event{relation.ID, filled.Command, p.cause}}
	for _, rule := range relation.Rules {
		if rule.Event == filled.Command && !rule.Disabled {
			if err := f.fire(rule); err != nil {
				return err
			}
		}
	}
	return f.finish()
}

func (f *firing) fire(rule *catalog.Rule) error {
	if rule.Unusable != "" {
		return sqlerr.Unsupported("firing rule %s, which uses %s,", rule.Name, rule.Unusable)
	}
	body := rule.Body.(*qt.StoredRule)
	step := Step{Name: FireRule, Detail: "rule " + rule.Name + " on " + f.relation.Name}
	origin := alsoAction
	if rule.Instead {
		origin = insteadAction
		if body.Condition == nil {
			f.replaced = true
		} else {
			f.narrow(body)
		}
	}
	for _, stored := range body.Actions {
		action, added, err := f.action(body, stored)
		if err != nil {
			return err
		}
		if err := f.budget.spend(sizeOf(action)); err != nil {
			return err
		}
		f.actions = append(f.actions, product{query: action, origin: origin, cause: f.event})
		step.Added = append(step.Added, added...)
	}
	return f.replace(step, f.ordered()...)
}

// narrow leaves the query the rows of which a conditional INSTEAD rule's condition is false or NULL.
func (f *firing) narrow(rule *qt.StoredRule) {
	b := f.bind(rule)
	next := *f.kept.query
	next.Where = qt.AndOf(next.Where, &qt.BoolTest{Arg: b.substitution.ApplyExpr(b.condition), Is: qt.True, Not: true})
	f.kept.query, f.narrowed = &next, true
}

// ordered puts an INSERT before its rules' actions, so that they see the new rows, and an UPDATE or a
// DELETE after them, so that they still see the old ones.
func (f *firing) ordered() []product {
	switch {
	case f.replaced:
		return f.actions
	case f.trigger.Command == catalog.Insert:
		return slices.Concat([]product{f.kept}, f.actions)
	}
	return slices.Concat(f.actions, []product{f.kept})
}

// finish decides what becomes of the query itself, once all rules have fired.
func (f *firing) finish() error {
	throughView := !f.replaced && f.relation.Kind == catalog.View
	if throughView || len(f.actions) > 0 {
		if err := f.event.checkRecursion(f.relation); err != nil {
			return err
		}
	}
	if throughView {
		return f.updateThroughView()
	}
	if err := f.checkClauses(); err != nil {
		return err
	}
	if !f.replaced {
		if err := checkChangeable(f.relation); err != nil {
			return err
		}
		f.kept.query, f.kept.settled = f.readyToRun(f.kept.query), true
	}
	f.splice(f.ordered()...)
	return nil
}

func (e *event) checkRecursion(relation *catalog.Relation) error {
	depth := 0
	for cause := e.cause; cause != nil; cause = cause.cause {
		if cause.relation == e.relation && cause.command == e.command {
			return recursionError(relation)
		}
		depth++
	}
	return checkNesting(depth)
}

// checkClauses refuses a RETURNING or an ON CONFLICT that the rules leave without a meaning.
func (f *firing) checkClauses() error {
	command := f.trigger.Command
	if (f.replaced || f.narrowed) && hasReturning(f.trigger) && !f.returned {
		return sqlerr.New(sqlerr.FeatureNotSupported, `cannot perform %s RETURNING on relation "%s"`, command, f.relation.Name).
			WithHint("Give it an unconditional ON %s DO INSTEAD rule with a RETURNING clause.", command)
	}
	onUpdate := func(rule *catalog.Rule) bool { return rule.Event == catalog.Update }
	if f.trigger.Modify.OnConflict != nil && (len(f.actions) > 0 || slices.ContainsFunc(f.relation.Rules, onUpdate)) {
		return sqlerr.New(sqlerr.FeatureNotSupported, "INSERT with ON CONFLICT clause cannot be used with table that has INSERT or UPDATE rules")
	}
	return nil
}

func checkChangeable(relation *catalog.Relation) error {
	switch relation.Kind {
	case catalog.MaterializedView:
		return sqlerr.New(sqlerr.WrongObjectType, `cannot change materialized view "%s"`, relation.Name)
	case catalog.SequenceRelation:
		return sqlerr.New(sqlerr.WrongObjectType, `cannot change sequence "%s"`, relation.Name)
	}
	return nil
}

// readyToRun adds what only a change of a real table needs.
func (f *firing) readyToRun(q *qt.Query) *qt.Query {
	if q.Command == catalog.Insert {
		if insertedValues(q) != nil {
			// OVERRIDING USER VALUE leaves a column of the list unread.
			q = withoutDefaults(q)
		}
		next := withOwnModify(q)
		next.Modify.Set = withDomainNulls(next.Modify.Set, f.relation)
		return next
	}
	table := *q.Modify.Table.Source.(*qt.TableSource)
	if table.RowID != 0 {
		return q
	}
	table.RowID = f.ids().Next()
	return withTarget(q, withSource(q.Modify.Table, &table))
}
