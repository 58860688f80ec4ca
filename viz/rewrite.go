package viz

import (
	"fmt"
	"slices"
	"strings"

	qt "github.com/qopt/qopt/querytree"
	"github.com/qopt/qopt/querytree/deparse"
	"github.com/qopt/qopt/rewrite"
	"github.com/qopt/qopt/viz/internal/scene"
)

// Rewriting is a statement before and after the rule system, and after simplification.
type Rewriting struct {
	Before *qt.Query
	// After are the queries that RuleSteps made, and Simplified those that SimplifySteps made.
	After, Simplified        []*qt.Query
	RuleSteps, SimplifySteps []rewrite.Step
	Names                    deparse.Options
}

// Rewrite draws a statement before and after rewriting, with what each view and rule brought in marked.
// It returns nil if there were no steps.
func Rewrite(r Rewriting) *Picture {
	if len(r.RuleSteps)+len(r.SimplifySteps) == 0 {
		return nil
	}
	p := newPicture(StageRewrite, "Rules, views and simplification")
	origins := map[qt.ColumnID]string{}
	for _, step := range r.RuleSteps {
		for _, entry := range step.Added {
			if len(entry.Columns) > 0 {
				origins[entry.Columns[0].ID] = step.Detail
			}
		}
	}
	draw := func(heading string, q *qt.Query, origins map[qt.ColumnID]string) *scene.Box {
		d := p.newTree(heading, q, r.Names)
		d.origins = origins
		p.scene.AddRow(d.panel)
		return d.query(q, "")
	}
	draw("Before", r.Before, nil)
	if len(r.RuleSteps) > 0 {
		p.scene.AddRow(stepsPanel("The rule system's steps", r.RuleSteps))
		for i, q := range firstFew(p, r.After, "queries") {
			root := draw("After rules and views"+ordinal(i, len(r.After)), q, origins)
			if rule := actionOf(q, r.RuleSteps); rule != "" {
				root.Style, root.Lines = scene.Marked, slices.Insert(root.Lines, 0, "brought in by "+rule)
			}
		}
	}
	if len(r.SimplifySteps) > 0 {
		p.scene.AddRow(stepsPanel("The simplification rules that fired", r.SimplifySteps))
		for i, q := range firstFew(p, r.Simplified, "queries") {
			draw("As the planner gets it, after the set-operation rewrite and simplification"+ordinal(i, len(r.Simplified)), q, nil)
		}
	}
	p.explain(scene.Marked, "brought in by a view or a rule")
	p.explain(scene.Mild, "part of that")
	p.explain(scene.Source, "range table entry")
	p.explain(scene.Plain, "query or join")
	return p
}

func ordinal(index, total int) string {
	if total == 1 {
		return ""
	}
	return fmt.Sprintf(" (%d of %d)", index+1, total)
}

// actionOf names the rule whose action a query is, or returns "".
func actionOf(q *qt.Query, steps []rewrite.Step) string {
	if q.Modify == nil || len(q.Modify.Table.Columns) == 0 {
		return ""
	}
	changesSameEntry := func(other *qt.Query) bool {
		return other.Modify != nil && len(other.Modify.Table.Columns) > 0 && other.Modify.Table.Columns[0].ID == q.Modify.Table.Columns[0].ID
	}
	for _, step := range steps {
		if slices.ContainsFunc(step.After, changesSameEntry) && !slices.ContainsFunc(step.Before, changesSameEntry) {
			return step.Detail
		}
	}
	return ""
}

// stepsPanel lists steps in one box, with repeats counted.
func stepsPanel(heading string, steps []rewrite.Step) *scene.Panel {
	var lines []string
	for start, end := 0, 0; start < len(steps); start = end {
		for end < len(steps) && steps[end].Name == steps[start].Name && steps[end].Detail == steps[start].Detail {
			end++
		}
		line := strings.TrimSuffix(fmt.Sprintf("%d. %s: %s", len(lines)+1, steps[start].Name, steps[start].Detail), ": ")
		if end-start > 1 {
			line += fmt.Sprintf(" (%d times)", end-start)
		}
		lines = append(lines, line)
	}
	panel := new(scene.Panel)
	panel.Add(scene.Faded, heading, lines...)
	return panel
}
