package qopt

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/qopt/qopt/internal/forced"
	"github.com/qopt/qopt/internal/hints"
	"github.com/qopt/qopt/querytree"
	"github.com/qopt/qopt/querytree/deparse"
	"github.com/qopt/qopt/sqlerr"
)

// planHinted plans a branch as a comment for pg_hint_plan asks, and reports each hint that it could not follow.
func (p *pipeline) planHinted(b *Branch, comment string) (err error) {
	saved := p.settings
	defer func() { p.settings = saved }()
	request := hints.Resolve(comment, b.Simplified, p.setForPlanning)
	if request.OrdersJoins() {
		p.settings.Costs.FromCollapseLimit, p.settings.Costs.JoinCollapseLimit = math.MaxInt32, math.MaxInt32
	}
	b.Simplified = request.Query
	joins := p.joinOptions()
	if b.Plan, err = p.callPlanner(b.Simplified, request.Steer(joins)); err != nil {
		return err
	}
	b.Plan.Notes = append(b.Plan.Notes, p.estimatorNotes(joins.Estimator)...)
	for _, note := range request.Unhonoured(b.Plan) {
		b.Plan.Notes = append(b.Plan.Notes, note)
		p.notify("WARNING", note)
	}
	return nil
}

func (p *pipeline) setForPlanning(name, value string) error {
	changed := p.settings
	if err := cmp.Or(changed.Set(name, value), p.db.extensions.checkNames(&changed)); err != nil {
		return err
	}
	if changed.SetOps != p.settings.SetOps || !slices.Equal(changed.RulesOff(), p.settings.RulesOff()) {
		return errors.New("the query is rewritten before hints are read")
	}
	p.settings = changed
	return nil
}

// orders returns the query that was planned, with the aliases that hints use, and its plan's join orders.
func (b *Branch) orders() (*querytree.Query, []*forced.Order) {
	q := forced.UniqueAliases(b.Simplified)
	return q, forced.Orders(q, b.Plan)
}

// export writes each branch for PostgreSQL, as statements without a last semicolon.
func (t *Trace) export(write func(*querytree.Query, []*forced.Order) (string, error)) (string, error) {
	var statements []string
	err := guarded(func() error {
		for _, b := range t.Branches {
			if b.Plan == nil {
				return sqlerr.New(sqlerr.ObjectNotInPrerequisiteState, "the trace stopped before the plan")
			}
			text, err := write(b.orders())
			if err != nil {
				return err
			}
			statements = append(statements, text)
		}
		return nil
	})
	return strings.Join(statements, ";\n"), err
}

// ForcedSQL returns the query with explicit joins in the plan's order, and the SET statements under which a stock
// PostgreSQL keeps that order. The server still chooses each join's method and sides. A comment before the query
// names any relations whose order SQL cannot express. If rules made several queries, semicolons separate them.
func (t *Trace) ForcedSQL() (settings []string, query string, err error) {
	query, err = t.export(func(q *querytree.Query, orders []*forced.Order) (string, error) {
		q, unforced := forced.Query(q, orders)
		text, err := deparse.Query(q, t.Names)
		for _, aliases := range unforced {
			text = "/* The join order of " + strings.Join(aliases, ", ") + " is not forced. */\n" + text
		}
		return text, err
	})
	return []string{"SET join_collapse_limit = 1", "SET from_collapse_limit = 1"}, query, err
}

// Hints returns a script for a PostgreSQL with pg_hint_plan: the settings that keep GEQO and the collapse limits
// from overriding hints, then the rewritten query under a comment that asks for the plan's joins and scans.
func (t *Trace) Hints() (string, error) {
	limit := 8 // PostgreSQL's default
	queries, err := t.export(func(q *querytree.Query, orders []*forced.Order) (string, error) {
		limit = max(limit, len(forced.Entries(q)))
		text, err := deparse.Query(q, t.Names)
		return strings.TrimPrefix(hints.Write(orders)+"\n"+text, "\n"), err
	})
	if err != nil {
		return "", err
	}
	return fmt.Sprintf("SET geqo = off;\nSET join_collapse_limit = %d;\nSET from_collapse_limit = %[1]d;\n%s;", limit, queries), nil
}

// HintComment returns the comment of Hints alone. Put before the same statement, it makes qopt plan the same
// joins and scans under any estimator. It is "" unless the statement became one query that scans a table.
func (t *Trace) HintComment() string {
	if len(t.Branches) != 1 || t.Branches[0].Plan == nil {
		return ""
	}
	_, orders := t.Branches[0].orders()
	return hints.Write(orders)
}
