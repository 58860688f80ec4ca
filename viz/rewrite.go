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
	before, _ := p.drawTree("Before", r.Before, r.Names, nil)
	first := []*scene.Panel{before}
	if len(r.RuleSteps) > 0 {
		first = append(first, stepsPanel("The rule system's steps", r.RuleSteps))
	}
	p.scene.AddRow(first...)
	var expanded, simplified []*scene.Panel
	if len(r.RuleSteps) > 0 {
		for i, q := range firstFew(p, r.After, "queries") {
			panel, root := p.drawTree("After rules and views"+ordinal(i, len(r.After)), q, r.Names, origins)
			if rule := actionOf(q, r.RuleSteps); rule != "" {
				root.Style, root.Lines = scene.Marked, slices.Insert(root.Lines, 0, "brought in by "+rule)
			}
			expanded = append(expanded, panel)
		}
		if len(r.After) == 0 {
			p.scene.Note("The rules leave nothing to run.")
		}
	}
	if len(r.SimplifySteps) > 0 {
		for i, q := range firstFew(p, r.Simplified, "queries") {
			panel, _ := p.drawTree("As the planner gets it"+ordinal(i, len(r.Simplified)), q, r.Names, nil)
			simplified = append(simplified, panel)
		}
		simplified = append(simplified, stepsPanel("The simplification rules that fired", r.SimplifySteps))
	}
	p.scene.Rows = slices.AppendSeq(slices.AppendSeq(p.scene.Rows, slices.Chunk(expanded, 2)), slices.Chunk(simplified, 3))
	p.explain(scene.Marked, "brought in by a view or a rule")
	p.explain(scene.Mild, "part of what was brought in")
	p.explain(scene.Source, "range table entry")
	p.explain(scene.Plain, "query or join")
	return p
}

func (p *Picture) drawTree(heading string, q *qt.Query, names deparse.Options, origins map[qt.ColumnID]string) (*scene.Panel, *scene.Box) {
	d := p.newTree(heading, q, names)
	d.origins = origins
	return d.panel, d.query(q, "")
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
		line := strings.TrimSuffix(fmt.Sprintf("%d. %s: %s", start+1, steps[start].Name, steps[start].Detail), ": ")
		if end-start > 1 {
			line += fmt.Sprintf(" (%d times)", end-start)
		}
		lines = append(lines, line)
	}
	panel := &scene.Panel{Heading: heading}
	panel.Add(scene.Faded, counted(float64(len(steps)), "step"), lines...)
	return panel
}
