package viz

import (
	"fmt"
	"slices"
	"strings"

	"github.com/qopt/qopt"
	qt "github.com/qopt/qopt/querytree"
	"github.com/qopt/qopt/querytree/deparse"
	"github.com/qopt/qopt/rewrite"
	"github.com/qopt/qopt/viz/internal/scene"
)

// drawRewrite draws a statement before and after rewriting, with what each view and rule brought in marked.
// It returns nil if there were no steps.
func drawRewrite(trace *qopt.Trace) *Picture {
	simplifySteps := fromBranches(trace, func(b *qopt.Branch) []rewrite.Step { return b.SimplifySteps })
	if len(trace.RuleSteps)+len(simplifySteps) == 0 {
		return nil
	}
	p := newPicture(StageRewrite, "Rules, views and simplification")
	before, _ := p.drawTree("Before", trace.Query, trace.Names, nil)
	if len(trace.RuleSteps) == 0 {
		p.scene.AddRow(before)
	} else {
		p.scene.AddRow(before, stepsPanel("The rule system's steps", trace.RuleSteps))
		p.addExpanded(trace)
	}
	if len(simplifySteps) > 0 {
		p.addSimplified(trace, simplifySteps)
	}
	p.explain(scene.Marked, "brought in by a view or a rule")
	p.explain(scene.Mild, "part of what was brought in")
	p.explain(scene.Source, "range table entry")
	p.explain(scene.Plain, "query or join")
	return p
}

func (p *Picture) addExpanded(trace *qopt.Trace) {
	origins := map[qt.ColumnID]string{}
	for _, step := range trace.RuleSteps {
		for _, entry := range step.Added {
			if len(entry.Columns) > 0 {
				origins[entry.Columns[0].ID] = step.Detail
			}
		}
	}
	var panels []*scene.Panel
	for i, b := range firstFew(p, trace.Branches, "queries") {
		panel, root := p.drawTree("After rules and views"+ordinal(i, len(trace.Branches)), b.Expanded, trace.Names, origins)
		if rule := actionOf(b.Expanded, trace.RuleSteps); rule != "" {
			root.Style, root.Lines = scene.Marked, slices.Insert(root.Lines, 0, "brought in by "+rule)
		}
		panels = append(panels, panel)
	}
	if len(panels) == 0 {
		p.scene.Note("The rules leave nothing to run.")
	}
	p.scene.Rows = slices.AppendSeq(p.scene.Rows, slices.Chunk(panels, 2))
}

func (p *Picture) addSimplified(trace *qopt.Trace, steps []rewrite.Step) {
	var panels []*scene.Panel
	for i, b := range firstFew(p, trace.Branches, "queries") {
		panel, _ := p.drawTree("As the planner gets it"+ordinal(i, len(trace.Branches)), b.Simplified, trace.Names, nil)
		panels = append(panels, panel)
	}
	if slices.ContainsFunc(trace.Branches, func(b *qopt.Branch) bool { return len(b.SetOps) > 0 }) {
		p.scene.Note("Before simplification, the set operations are rewritten: see the setops stage.")
	}
	panels = append(panels, stepsPanel("The simplification rules that fired", steps))
	p.scene.Rows = slices.AppendSeq(p.scene.Rows, slices.Chunk(panels, 3))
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
