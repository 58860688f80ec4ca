package qopt

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/aymanbagabas/go-udiff"

	"github.com/qopt/qopt/internal/guard"
	"github.com/qopt/qopt/internal/quote"
	"github.com/qopt/qopt/querytree"
	"github.com/qopt/qopt/querytree/deparse"
	"github.com/qopt/qopt/rewrite"
	"github.com/qopt/qopt/setops"
)

// Step is one rewrite, as text.
type Step struct {
	// Stage is "rules", "setops" or "simplify".
	Stage string
	// Name is the rule's. Detail names the view or the law that it used.
	Name, Detail string
	// Before and After are SQL, or for a step towards the normal form, formulas.
	Before, After string
}

// Diff returns the step's change as the hunks of a unified diff.
func (s Step) Diff() string {
	diff := udiff.Unified("before", "after", s.Before+"\n", s.After+"\n")
	if _, hunks, found := strings.Cut(diff, "+++ after\n"); found {
		return hunks
	}
	return diff
}

// RewrittenSQL returns the statements that rules, views and the set-operation rewrite made, without semicolons.
func (t *Trace) RewrittenSQL() ([]string, error) {
	return t.branchSQL(func(b *Branch) *querytree.Query { return b.Rewritten })
}

// SimplifiedSQL is RewrittenSQL after the simplification rules, if the trace went that far.
func (t *Trace) SimplifiedSQL() ([]string, error) {
	return t.branchSQL(func(b *Branch) *querytree.Query { return b.Simplified })
}

func (t *Trace) branchSQL(stage func(*Branch) *querytree.Query) ([]string, error) {
	var queries []*querytree.Query
	for _, b := range t.Branches {
		if q := stage(b); q != nil {
			queries = append(queries, q)
		}
	}
	return t.deparse(queries)
}

func (t *Trace) deparse(queries []*querytree.Query) (texts []string, err error) {
	texts = make([]string, len(queries))
	return texts, guard.Do(func() error {
		for i, q := range queries {
			if texts[i], err = deparse.Query(q, t.Names); err != nil {
				return err
			}
		}
		return nil
	})
}

// Steps returns every rewrite in order. The trace must have been made with TraceOptions.Steps.
func (t *Trace) Steps() ([]Step, error) {
	list := &stepList{trace: t}
	list.addAll("rules", t.RuleSteps)
	for _, b := range t.Branches {
		for _, derivation := range b.SetOps {
			list.addDerivation(derivation)
		}
		list.addAll("simplify", b.SimplifySteps)
	}
	return list.steps, list.err
}

// stepList collects steps, and keeps the first error in printing one.
type stepList struct {
	trace *Trace
	steps []Step
	err   error
}

func (l *stepList) sql(queries ...*querytree.Query) string {
	texts, err := l.trace.deparse(queries)
	if l.err == nil {
		l.err = err
	}
	if len(texts) == 0 {
		return "-- nothing"
	}
	return strings.Join(texts, ";\n") + ";"
}

func (l *stepList) addAll(stage string, steps []rewrite.Step) {
	for _, step := range steps {
		l.steps = append(l.steps, Step{stage, step.Name, step.Detail, l.sql(step.Before...), l.sql(step.After...)})
	}
}

func (l *stepList) addDerivation(d *setops.Derivation) {
	var operands []string
	// An operand is printed alone, but may read the columns of the queries around it.
	part := stepList{trace: &Trace{Names: l.trace.Names}}
	part.trace.Names.Column = qualifiedNames(d.Before)
	for _, operand := range d.Operands {
		operands = append(operands, fmt.Sprintf("%s = %s", operand.Name, part.sql(operand.Query)))
	}
	l.err = cmp.Or(l.err, part.err)
	l.steps = append(l.steps, Step{"setops", "to_formula", "", l.sql(d.Before), strings.Join(append(operands, d.Formula.String()), "\n")})
	for _, step := range d.Steps {
		l.steps = append(l.steps, Step{"setops", step.Name, step.Law, step.Before.String(), step.After.String()})
	}
	l.steps = append(l.steps, Step{"setops", "to_union", d.Normal.String(), l.sql(d.Before), l.sql(d.After)})
}

// qualifiedNames names each column of a statement under its relation's alias.
func qualifiedNames(q *querytree.Query) func(querytree.ColumnID) string {
	names := map[querytree.ColumnID]string{}
	define := func(alias string, columns []querytree.Column) {
		for _, column := range columns {
			names[column.ID] = quote.Qualified(alias, column.Name)
		}
	}
	bound := map[querytree.ColumnID]querytree.Expr{}
	querytree.Visitor{
		Expr: func(e querytree.Expr) {
			if link, ok := e.(*querytree.SubLink); ok {
				for _, binding := range link.Bindings {
					bound[binding.ID] = binding.Value
				}
			}
		},
		From: func(item querytree.FromItem) {
			if entry, ok := item.(*querytree.RangeEntry); ok {
				define(entry.Alias, entry.Columns)
			}
		},
		Query: func(q *querytree.Query) {
			if q.Modify != nil {
				if define(q.Modify.Table.Alias, q.Modify.Table.Columns); q.Modify.OnConflict != nil {
					define("excluded", q.Modify.OnConflict.Excluded)
				}
			}
		},
	}.Visit(q)
	var options deparse.Options
	options.Column = func(id querytree.ColumnID) string {
		if value, ok := bound[id]; ok {
			return deparse.Expr(value, options)
		}
		return names[id]
	}
	return options.Column
}
