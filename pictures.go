package qopt

import (
	"cmp"
	"slices"
	"strings"

	"github.com/qopt/qopt/geqo"
	"github.com/qopt/qopt/planner"
	"github.com/qopt/qopt/setops"
	"github.com/qopt/qopt/sqlerr"
	"github.com/qopt/qopt/viz"
)

// Pictures draws the stages named, or all, and leaves out those that do not apply.
// The rewrite, setops and joins stages need a trace made with TraceOptions.Steps.
func (t *Trace) Pictures(stages ...viz.Stage) (pictures []*viz.Picture, err error) {
	err = guarded(func() error {
		for _, stage := range viz.Stages() {
			if len(stages) > 0 && !slices.Contains(stages, stage) {
				continue
			}
			if picture := t.picture(stage); picture != nil {
				pictures = append(pictures, picture)
			}
		}
		return nil
	})
	return pictures, err
}

func (t *Trace) picture(stage viz.Stage) *viz.Picture {
	switch stage {
	case viz.StageParse:
		return viz.Parse(t.Parse)
	case viz.StageQuery:
		return viz.Query(t.Query, t.Names)
	case viz.StageRewrite:
		return viz.Rewrite(t.rewriting())
	case viz.StageSetOps:
		return viz.SetOps(fromBranches(t, func(b *Branch) []*setops.Derivation { return b.SetOps }), t.Names)
	case viz.StageJoins:
		return viz.Joins(fromBranches(t, func(b *Branch) []planner.SearchReport { return b.Searches }),
			fromBranches(t, func(b *Branch) []geqo.Report { return b.Genetic }))
	case viz.StagePlan:
		return viz.Plan(t.planned()...)
	}
	return viz.Execution(t.planned()...)
}

func fromBranches[T any](t *Trace, part func(*Branch) []T) (all []T) {
	for _, b := range t.Branches {
		all = append(all, part(b)...)
	}
	return all
}

func (t *Trace) rewriting() viz.Rewriting {
	r := viz.Rewriting{Before: t.Query, RuleSteps: t.RuleSteps, Names: t.Names}
	for _, b := range t.Branches {
		r.After, r.Simplified = append(r.After, b.Expanded), append(r.Simplified, cmp.Or(b.Simplified, b.Rewritten))
		r.SimplifySteps = append(r.SimplifySteps, b.SimplifySteps...)
	}
	return r
}

func (t *Trace) planned() (plans []viz.Planned) {
	for _, b := range t.Branches {
		if b.Plan != nil {
			plans = append(plans, viz.Planned{Plan: b.Plan, Query: b.Rewritten, Actuals: b.Actuals, Names: t.Names})
		}
	}
	return plans
}

// Page returns the pictures and the rewrite steps, for viz.WritePage. A plan's nodes have their
// derivations if the trace was made with TraceOptions.Why.
func (t *Trace) Page(title string, stages ...viz.Stage) (page viz.Page, err error) {
	page = viz.Page{Title: title, SQL: t.SQL}
	if page.Pictures, err = t.Pictures(stages...); err != nil {
		return page, err
	}
	steps, err := t.Steps()
	for _, step := range steps {
		stage := viz.StageRewrite
		if step.Stage == "setops" {
			stage = viz.StageSetOps
		}
		title := strings.TrimSuffix(step.Name+": "+step.Detail, ": ")
		page.Steps = append(page.Steps, viz.PageStep{Stage: stage, Title: title, Result: step.After, Diff: step.Diff()})
	}
	return page, err
}

// DrawComparison is ComparePlans as a picture.
func DrawComparison(left, right *Trace, leftHeading, rightHeading string) (picture *viz.Picture, err error) {
	leftPlans, rightPlans := left.planned(), right.planned()
	if len(leftPlans) != 1 || len(rightPlans) != 1 {
		return nil, sqlerr.Unsupported("drawing a comparison of statements that do not have exactly one plan")
	}
	err = guarded(func() error {
		picture = viz.Comparison(leftPlans[0], rightPlans[0], leftHeading, rightHeading)
		return nil
	})
	return picture, err
}
