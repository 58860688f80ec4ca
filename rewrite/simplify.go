package rewrite

import (
	"context"
	"slices"

	qt "github.com/qopt/qopt/querytree"
	"github.com/qopt/qopt/sqlerr"
)

// maxRounds stops rules that undo one another. A filter goes down one level of subqueries a round.
const maxRounds = 32

// simplifier is the state of one call of Simplify.
type simplifier struct {
	Options
	// statement is the input of the rule that is running, and features is what it may hold.
	statement *qt.Query
	features  features
	ids       func() *qt.IDs
	inliner   inliner
	// propagated has the columns on the far side of an outer join that were given their constant.
	propagated columnSet
	// err is the first failure. Rules carry on after it, and their result is dropped.
	err error
}

// Simplify applies the simplification rules to a query that ApplyRules returned.
func Simplify(ctx context.Context, q *qt.Query, options Options) (*qt.Query, error) {
	s := &simplifier{Options: options, statement: q, features: featuresOf(q), ids: lazyIDs(q)}
	table := passes
	if len(options.Extra) > 0 {
		table = slices.Clone(passes)
		for _, rule := range options.Extra {
			table = append(table, pass{name: rule.Name, run: rule.run})
		}
	}
	if err := s.runRounds(ctx, table); err != nil || len(s.Disabled) == 0 || !hasKeylessFullJoin(s.statement) {
		return s.statement, err
	}
	// No plan exists unless the rules reduce such a join, so they all run after all.
	s.Disabled = nil
	err := s.runRounds(ctx, table)
	return s.statement, err
}

func (s *simplifier) runRounds(ctx context.Context, table []pass) error {
	// A rule is not run again on a statement that it declined.
	declined := make([]*qt.Query, len(table))
	for round := range maxRounds {
		start := s.statement
		for i := range table {
			p := &table[i]
			if declined[i] == s.statement || p.once && round > 0 || p.needs != 0 && p.needs&s.features == 0 || slices.Contains(s.Disabled, p.name) {
				continue
			}
			declined[i] = s.statement
			if err := s.apply(ctx, p); err != nil {
				return err
			}
		}
		if s.statement == start {
			break
		}
	}
	return nil
}

func (s *simplifier) apply(ctx context.Context, p *pass) error {
	before := s.statement
	after := p.run(s, before)
	if s.err != nil || after == before {
		return s.err
	}
	s.statement, s.features = after, featuresOf(after)
	if s.Observer != nil || s.Validate {
		if err := s.report(Step{Name: p.name, Before: []*qt.Query{before}, After: []*qt.Query{after}}); err != nil {
			return err
		}
	}
	return interrupted(ctx)
}

// succeeded records an error. What qopt cannot compute or analyze is left for the executor to refuse,
// so that the statement can still be planned.
func (s *simplifier) succeeded(err error) bool {
	if err != nil && s.err == nil && sqlerr.From(err).Code != sqlerr.FeatureNotSupported {
		s.err = err
	}
	return err == nil
}

// run applies a user's rule to a statement.
func (r Rule) run(s *simplifier, q *qt.Query) *qt.Query {
	defer func() {
		if cause := recover(); cause != nil && s.err == nil {
			s.err = sqlerr.New(sqlerr.ExternalRoutineException, "rewrite rule %s panicked: %v", r.Name, cause)
		}
	}()
	env := &Env{Catalog: s.Catalog, NewID: func() qt.ColumnID { return s.ids().Next() }}
	result := q
	if r.Expr != nil {
		result = eachExpr(usersRule(env, r.Expr))(s, result)
	}
	if r.Query != nil {
		result = innerFirst(usersRule(env, r.Query))(s, result)
	}
	if result != q && s.err == nil {
		s.err = validate(r.Name, result)
	}
	return result
}

func usersRule[T comparable](env *Env, apply func(*Env, T) (T, error)) func(*simplifier, T) T {
	return func(s *simplifier, node T) T {
		var none T
		next, err := apply(env, node)
		if err != nil && s.err == nil {
			s.err = err
		}
		if err != nil || next == none {
			return node
		}
		return next
	}
}
