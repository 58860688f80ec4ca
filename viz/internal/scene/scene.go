// Package scene describes pictures as boxes and edges, and writes them as DOT, SVG and PNG.
//
// Graphviz places the boxes and routes the edges, but is told only their sizes. The text is set here,
// in a font of fixed width, so it always fits its box and a user's text is never parsed as anything.
package scene

import (
	"fmt"
	"slices"
)

// Scene is a picture: panels under a title, and a legend.
type Scene struct {
	Title string
	// Rows are stacked from the top, and the panels of a row stand side by side.
	Rows   [][]*Panel
	Legend []LegendEntry
	// Notes stand under the legend, and say what was folded.
	Notes []string
}

// Panel is a graph or a chart under a heading.
type Panel struct {
	Heading string
	Boxes   []*Box
	Edges   []Edge
	// Sideways makes edges run from left to right rather than down. Network has no direction at all.
	Sideways, Network bool
	// Levels are groups of boxes that stand in one line.
	Levels [][]*Box
	Chart  *Chart
}

// Box is a node.
type Box struct {
	Title string
	Lines []string
	// Figures follow the lines, and stay when those are cut off.
	Figures []string
	Style   Style
	// Meter, if above 0, is drawn as a bar of that fraction of the box's width.
	Meter float64
	// Detail is shown below its text when the box is chosen on a page.
	Detail string

	index int
}

// Edge runs from the box that is placed first.
type Edge struct {
	From, To *Box
	Label    string
	Stroke   Stroke
}

// Stroke is the look of an edge.
type Stroke struct {
	// Width is in points, and 1 if zero.
	Width float64
	// Arrow points at To, and BackArrow at From.
	Arrow, BackArrow, Dashed, Strong bool
	// Hidden edges only shape the layout, and Loose ones do not. Upright ones keep their ends above each other.
	Hidden, Loose, Upright bool
}

// Chart plots positive values against their index, on a logarithmic scale.
type Chart struct {
	XLabel, YLabel string
	Series         []Series
}

// Series is one line of a chart.
type Series struct {
	Name   string
	Values []float64
	Stroke Stroke
}

// LegendEntry explains a style, or if Stroke is not nil, an edge.
type LegendEntry struct {
	Text   string
	Style  Style
	Stroke *Stroke
}

// AddRow adds panels side by side.
func (s *Scene) AddRow(panels ...*Panel) { s.Rows = append(s.Rows, panels) }

// Note adds a note, once.
func (s *Scene) Note(text string) {
	if !slices.Contains(s.Notes, text) {
		s.Notes = append(s.Notes, text)
	}
}

// allNotes returns the notes, with one more if a box was cut off.
func (s *Scene) allNotes() []string {
	for _, panel := range slices.Concat(s.Rows...) {
		if slices.ContainsFunc(panel.Boxes, (*Box).isCut) {
			return append(slices.Clone(s.Notes), fmt.Sprintf("A box is cut off at %d lines; on the HTML page a click shows all of it.", boxLines))
		}
	}
	return s.Notes
}

// Add adds a box. Long lines are wrapped.
func (p *Panel) Add(style Style, title string, lines ...string) *Box {
	box := &Box{Title: title, Lines: lines, Style: style, index: len(p.Boxes)}
	p.Boxes = append(p.Boxes, box)
	return box
}

// Link adds an edge.
func (p *Panel) Link(from, to *Box, label string, stroke Stroke) {
	p.Edges = append(p.Edges, Edge{from, to, label, stroke})
}
