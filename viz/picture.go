package viz

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/qopt/qopt/viz/internal/scene"
)

// Stage names what a picture shows.
type Stage string

// The stages.
const (
	StageParse     Stage = "parse"
	StageQuery     Stage = "query"
	StageRewrite   Stage = "rewrite"
	StageSetOps    Stage = "setops"
	StageJoins     Stage = "joins"
	StagePlan      Stage = "plan"
	StageExecution Stage = "execution"
)

// Stages lists the stages in the order that a query goes through them.
func Stages() []Stage {
	return []Stage{StageParse, StageQuery, StageRewrite, StageSetOps, StageJoins, StagePlan, StageExecution}
}

// Layout runs Graphviz on a graph in DOT, and returns the output of its "plain" format.
type Layout func(ctx context.Context, dot string) (string, error)

func (l Layout) under(ctx context.Context) scene.Layout {
	return func(dot string) (string, error) { return l(ctx, dot) }
}

// Picture is a drawing of one stage.
type Picture struct {
	// Stage is the one that it shows.
	Stage Stage
	scene scene.Scene
}

func newPicture(stage Stage, title string) *Picture {
	return &Picture{stage, scene.Scene{Title: title}}
}

// Title says what the picture shows.
func (p *Picture) Title() string { return p.scene.Title }

// DOT returns the picture in Graphviz's language.
func (p *Picture) DOT() string { return p.scene.DOT() }

// SVG returns the picture as an SVG document.
func (p *Picture) SVG(ctx context.Context, layout Layout) ([]byte, error) {
	return p.scene.SVG(layout.under(ctx))
}

// PNG returns the picture as a PNG image.
func (p *Picture) PNG(ctx context.Context, layout Layout) ([]byte, error) {
	return p.scene.PNG(layout.under(ctx))
}

// Past these sizes, the rest of a panel or a picture is folded, and a note says so.
const (
	maxBoxes    = 300
	maxChildren = 30
	maxPanels   = 6
)

// explain adds a style to the legend, ahead of the edges, if any box has it.
func (p *Picture) explain(style scene.Style, text string) {
	for _, row := range p.scene.Rows {
		for _, panel := range row {
			if slices.ContainsFunc(panel.Boxes, func(box *scene.Box) bool { return box.Style == style }) {
				styles := len(p.scene.Legend)
				if at := slices.IndexFunc(p.scene.Legend, func(entry scene.LegendEntry) bool { return entry.Stroke != nil }); at >= 0 {
					styles = at
				}
				p.scene.Legend = slices.Insert(p.scene.Legend, styles, scene.LegendEntry{Text: text, Style: style})
				return
			}
		}
	}
}

func (p *Picture) explainEdge(stroke scene.Stroke, text string) {
	if !slices.ContainsFunc(p.scene.Legend, func(entry scene.LegendEntry) bool { return entry.Text == text }) {
		p.scene.Legend = append(p.scene.Legend, scene.LegendEntry{Text: text, Stroke: &stroke})
	}
}

// addChildren links a box to one for each item, or past the limits to one for all that are left.
func addChildren[T any](p *Picture, panel *scene.Panel, parent *scene.Box, items []T, draw func(T) (child *scene.Box, label string, stroke scene.Stroke)) {
	for i, item := range items {
		if i == maxChildren || len(panel.Boxes) >= maxBoxes {
			p.scene.Note(fmt.Sprintf("Past %d children of one box or %d boxes in all, the rest is folded into dashed boxes.", maxChildren, maxBoxes))
			panel.Link(parent, panel.Add(scene.Faded, fmt.Sprint("… ", len(items)-i, " more")), "", scene.Stroke{Dashed: true})
			return
		}
		child, label, stroke := draw(item)
		panel.Link(parent, child, label, stroke)
	}
}

// firstFew returns at most maxPanels items, and notes that there were more.
func firstFew[T any](p *Picture, items []T, what string) []T {
	if len(items) > maxPanels {
		p.scene.Note(fmt.Sprintf("Of %d %s, %d are drawn.", len(items), what, maxPanels))
	}
	return items[:min(len(items), maxPanels)]
}

// count writes a number of rows with its thousands apart, or with an exponent if it is huge.
func count(n float64) string {
	if n >= 1e12 || n < 10 && n != math.Trunc(n) {
		return strconv.FormatFloat(n, 'g', 3, 64)
	}
	digits := strconv.FormatFloat(n, 'f', 0, 64)
	for at := len(digits) - 3; at > 0; at -= 3 {
		digits = digits[:at] + "," + digits[at:]
	}
	return digits
}

func counted(n float64, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return count(n) + " " + noun + "s"
}

func cost(c float64) string {
	if c >= 10000 {
		return count(c)
	}
	return strconv.FormatFloat(c, 'f', 2, 64)
}
