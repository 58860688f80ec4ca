package qopt

import (
	"regexp"
	"slices"

	"github.com/qopt/qopt/planner"
	"github.com/qopt/qopt/rewrite"
	"github.com/qopt/qopt/selectivity"
	"github.com/qopt/qopt/sqlerr"
)

// RegisterEnumerator adds a value to the setting qopt.enumerator. The search is held to qopt.search_budget.
func (db *Database) RegisterEnumerator(name string, enumerator planner.Enumerator) error {
	return register(db.extensions, db.extensions.enumerators, "enumerator", name, enumerator == nil, func(p *pipeline) planner.Enumerator {
		return p.budgeted(namedEnumerator{name, enumerator})
	})
}

// RegisterEstimator adds a value to the setting qopt.estimator. Like an enumerator or a cost model,
// it serves all sessions, which may use it at once.
func (db *Database) RegisterEstimator(name string, estimator planner.Estimator) error {
	return register(db.extensions, db.extensions.estimators, "estimator", name, estimator == nil, always(estimator))
}

// RegisterCostModel adds a value to the setting qopt.cost_model.
func (db *Database) RegisterCostModel(name string, model planner.CostModel) error {
	return register(db.extensions, db.extensions.costModels, "cost model", name, model == nil, always(model))
}

// RegisterRule adds a simplification rule, which qopt.disable_rules can switch off like any other.
func (db *Database) RegisterRule(rule rewrite.Rule) error {
	e := db.extensions
	e.mutex.Lock()
	defer e.mutex.Unlock()
	taken := slices.Contains(e.choices("qopt.disable_rules"), rule.Name)
	if err := checkStrategy("rule", rule.Name, rule.Query == nil && rule.Expr == nil, taken); err != nil {
		return err
	}
	e.rules = append(slices.Clip(e.rules), rule)
	return nil
}

// Rules lists the simplification rules: qopt's own, then the registered ones.
func (db *Database) Rules() []rewrite.Rule {
	return slices.Concat(rewrite.Rules(), db.extensions.rewriteRules())
}

// RegisterRestrictionEstimator adds an estimator that an operator can name as its RESTRICT.
func (db *Database) RegisterRestrictionEstimator(name string, estimate selectivity.EstimatorFunc) error {
	return db.extensions.registry.AddRestriction(name, estimate)
}

// RegisterJoinEstimator adds an estimator that an operator can name as its JOIN.
func (db *Database) RegisterJoinEstimator(name string, estimate selectivity.EstimatorFunc) error {
	return db.extensions.registry.AddJoin(name, estimate)
}

// RegisterSupport adds a planner support function that a function can name as its SUPPORT.
func (db *Database) RegisterSupport(name string, support selectivity.Support) error {
	return db.extensions.registry.AddSupport(name, support)
}

func register[T any](e *extensions, table strategies[T], kind, name string, missing bool, build func(*pipeline) T) error {
	e.mutex.Lock()
	defer e.mutex.Unlock()
	if err := checkStrategy(kind, name, missing, table[name] != nil); err != nil {
		return err
	}
	table[name] = build
	return nil
}

// settingWord is what a setting's value can be without quotes.
var settingWord = regexp.MustCompile(`^[a-z_][a-z0-9_]*$`)

func checkStrategy(kind, name string, missing, taken bool) error {
	switch {
	case !settingWord.MatchString(name):
		return sqlerr.New(sqlerr.InvalidName, "the name of %s %q must consist of lower-case letters, digits and underscores", kind, name)
	case missing:
		return sqlerr.New(sqlerr.InvalidObjectDefinition, "%s %q has no implementation", kind, name)
	case taken:
		return sqlerr.New(sqlerr.DuplicateObject, "%s %q already exists", kind, name)
	}
	return nil
}

// namedEnumerator gives a program's enumerator its name in EXPLAIN, and in the error if it panics.
type namedEnumerator struct {
	name string
	planner.Enumerator
}

func (e namedEnumerator) Enumerate(search *planner.Search) (rel planner.Rel, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = sqlerr.New(sqlerr.ExternalRoutineException, "enumerator %s panicked: %v", e.name, cause)
		}
		search.SetName(e.name)
	}()
	return e.Enumerator.Enumerate(search)
}
