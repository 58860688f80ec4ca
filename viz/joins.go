package viz

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/qopt/qopt/geqo"
	"github.com/qopt/qopt/planner"
	"github.com/qopt/qopt/viz/internal/scene"
)

// Past these sizes a join graph loses its labels or its weaker edges, and a search's table is folded.
const (
	maxLabelledEdges = 48
	maxEdges         = 300
	maxJoinsInLevel  = 5
	maxTabledLeaves  = 20
	maxNamedAliases  = 8
)

// Joins draws each search's join graph, and how it found its order: the sub-joins by level for dynamic
// programming, and the course of the generations for GEQO. It returns nil if there are no searches.
func Joins(searches []planner.SearchReport, genetic []geqo.Report) *Picture {
	if len(searches) == 0 {
		return nil
	}
	p := newPicture(StageJoins, "Join graph and search")
	searches = slices.Clone(searches)
	slices.SortStableFunc(searches, func(a, b planner.SearchReport) int { return len(b.Leaves) - len(a.Leaves) })
	for i, search := range firstFew(p, searches, "searches, the largest first") {
		d := &searchDrawing{p, search, map[planner.Rel]bool{}}
		d.markWay(search.Winner)
		graph := d.graph("Join graph" + ordinal(i, len(searches)))
		if at := slices.IndexFunc(genetic, func(g geqo.Report) bool { return g.Winner == search.Winner }); at >= 0 {
			p.scene.AddRow(graph, d.table())
			p.scene.AddRow(d.generations(genetic[at]), tourPanel(genetic[at]))
		} else if len(search.Leaves) <= 5 {
			p.scene.AddRow(graph, d.table())
		} else {
			p.scene.AddRow(graph)
			p.scene.AddRow(d.table())
		}
	}
	p.explain(scene.Source, "relation, with its rows after its own conditions")
	p.explain(scene.Chosen, "sub-join of the winning plan")
	p.explain(scene.Plain, "sub-join that lost")
	p.explainEdge(scene.Stroke{}, "join condition, with its selectivity")
	p.scene.Note("Arrows lead to a sub-join from the inputs of its cheapest plan; a large search has only some.")
	return p
}

type searchDrawing struct {
	*Picture
	planner.SearchReport
	// way has the sub-joins of the winning plan.
	way map[planner.Rel]bool
}

func (d *searchDrawing) markWay(rel planner.Rel) {
	if outer, inner, joined := rel.Inputs(); joined && rel.Leaves().Len() > 1 && !slices.Contains(d.Leaves, rel) {
		d.way[rel] = true
		d.markWay(outer)
		d.markWay(inner)
	}
}

func relTitle(rel planner.Rel) string {
	aliases := rel.Aliases()
	if len(aliases) > maxNamedAliases {
		return fmt.Sprint(len(aliases), " relations")
	}
	return strings.Join(aliases, " ")
}

// joinTitle names a large sub-join by what it lacks, where that is little.
func (d *searchDrawing) joinTitle(rel planner.Rel) string {
	aliases := rel.Aliases()
	lacking := slices.DeleteFunc(slices.Clone(d.Winner.Aliases()), func(alias string) bool { return slices.Contains(aliases, alias) })
	switch {
	case len(aliases) <= maxNamedAliases || len(lacking) > maxNamedAliases:
		return relTitle(rel)
	case len(lacking) == 0:
		return "all " + relTitle(rel)
	}
	return "all but " + strings.Join(lacking, " ")
}

func (d *searchDrawing) graph(heading string) *scene.Panel {
	panel := &scene.Panel{Heading: heading, Network: true}
	for _, leaf := range d.Leaves[:min(len(d.Leaves), maxBoxes)] {
		panel.Add(scene.Source, relTitle(leaf), counted(leaf.Rows(), "row"))
	}
	edges := slices.DeleteFunc(slices.Clone(d.Edges), func(e planner.Edge) bool { return e.B >= maxBoxes })
	slices.SortStableFunc(edges, func(a, b planner.Edge) int { return cmp.Compare(a.Selectivity, b.Selectivity) })
	if edges = edges[:min(len(edges), maxEdges)]; len(edges) < len(d.Edges) {
		d.scene.Note(fmt.Sprintf("A join graph shows its first %d relations and their %d most selective edges.", maxBoxes, maxEdges))
	}
	for _, e := range edges {
		label := fmt.Sprintf("%.2g", e.Selectivity)
		for _, ends := range [][2]int{{e.A, e.B}, {e.B, e.A}} {
			panel.Boxes[ends[0]].Detail += fmt.Sprintf("Selectivity with %s: %s\n", panel.Boxes[ends[1]].Title, label)
		}
		if len(edges) > maxLabelledEdges {
			label = ""
			d.scene.Note(fmt.Sprintf("Past %d edges the selectivities are left out; the HTML page lists them for each relation.", maxLabelledEdges))
		}
		panel.Link(panel.Boxes[e.A], panel.Boxes[e.B], label, scene.Stroke{})
	}
	return panel
}

// table draws the winning joins, and beside them by level the cheapest that lost, if the search kept those.
func (d *searchDrawing) table() *scene.Panel {
	panel := &scene.Panel{Heading: fmt.Sprintf("Search by %s: %s costed", d.Enumerator, counted(float64(d.Pairs), "pair"))}
	boxes := map[planner.Rel]*scene.Box{}
	var way func(planner.Rel) *scene.Box
	way = func(rel planner.Rel) *scene.Box {
		if !d.way[rel] {
			boxes[rel] = panel.Add(scene.Source, relTitle(rel), counted(rel.Rows(), "row"))
			return boxes[rel]
		}
		boxes[rel] = d.joinBox(panel, scene.Chosen, rel)
		outer, inner, _ := rel.Inputs()
		addChildren(d.Picture, panel, boxes[rel], []planner.Rel{outer, inner}, func(input planner.Rel) (*scene.Box, string, scene.Stroke) {
			return way(input), "", scene.Stroke{Strong: true, BackArrow: true}
		})
		return boxes[rel]
	}
	way(d.Winner)
	if len(d.Leaves) <= maxTabledLeaves && slices.Contains(d.Joins, d.Winner) {
		d.addLevels(panel, boxes)
	} else if len(d.Joins) > 0 {
		d.scene.Note(fmt.Sprintf("Past %d relations, only the winning sub-joins are drawn.", maxTabledLeaves))
	}
	return panel
}

func (d *searchDrawing) joinBox(panel *scene.Panel, style scene.Style, rel planner.Rel) *scene.Box {
	box := panel.Add(style, d.joinTitle(rel), counted(rel.Rows(), "row")+" · cost "+cost(rel.Cost()))
	box.Detail = "Joins " + strings.Join(rel.Aliases(), ", ")
	return box
}

func (d *searchDrawing) addLevels(panel *scene.Panel, boxes map[planner.Rel]*scene.Box) {
	levels := make([][]planner.Rel, len(d.Leaves)+1)
	for _, rel := range d.Joins {
		levels[rel.Leaves().Len()] = append(levels[rel.Leaves().Len()], rel)
	}
	var below *scene.Box
	for size := 2; size < len(levels); size++ {
		level := levels[size]
		slices.SortStableFunc(level, func(a, b planner.Rel) int { return cmp.Compare(a.Cost(), b.Cost()) })
		label := panel.Add(scene.Faded, fmt.Sprint("level ", size), counted(float64(len(level)), "sub-join"))
		line := []*scene.Box{label}
		for i, rel := range level {
			if boxes[rel] == nil && i < maxJoinsInLevel {
				boxes[rel] = d.joinBox(panel, scene.Plain, rel)
				d.linkLoser(panel, rel, boxes)
			}
			if boxes[rel] != nil {
				line = append(line, boxes[rel])
			}
		}
		if len(line)-1 < len(level) {
			label.Lines = append(label.Lines, count(float64(len(level)-len(line)+1))+" folded")
			d.scene.Note(fmt.Sprintf("Each level shows the winning plan's sub-joins and the %d cheapest.", maxJoinsInLevel))
		}
		if below != nil {
			panel.Link(label, below, "", scene.Stroke{Hidden: true, Upright: true})
		}
		for _, box := range line[1:] {
			panel.Link(label, box, "", scene.Stroke{Hidden: true})
		}
		panel.Levels, below = append(panel.Levels, line), label
	}
}

// linkLoser ties a sub-join to the inputs of its best plan. In a large search, only to those that are joins.
func (d *searchDrawing) linkLoser(panel *scene.Panel, rel planner.Rel, boxes map[planner.Rel]*scene.Box) {
	outer, inner, _ := rel.Inputs()
	for _, input := range []planner.Rel{outer, inner} {
		if boxes[input] != nil && (len(d.Leaves) <= 5 || input.Leaves().Len() == rel.Leaves().Len()-1 && rel.Leaves().Len() > 2) {
			panel.Link(boxes[rel], boxes[input], "", scene.Stroke{BackArrow: true})
		}
	}
}

var (
	bestCost = scene.Stroke{Strong: true}
	meanCost = scene.Stroke{Dashed: true, Width: 1.5}
)

func (d *searchDrawing) generations(report geqo.Report) *scene.Panel {
	best, mean := scene.Series{Name: "best", Stroke: bestCost}, scene.Series{Name: "mean", Stroke: meanCost}
	for _, generation := range report.Generations {
		best.Values, mean.Values = append(best.Values, generation.Best), append(mean.Values, generation.Mean)
	}
	d.explainEdge(bestCost, "best cost")
	d.explainEdge(meanCost, "mean cost of the pool")
	return &scene.Panel{
		Heading: fmt.Sprintf("Cost by generation, in a pool of %d tours", report.PoolSize),
		Chart:   &scene.Chart{XLabel: "generation", YLabel: "cost (logarithmic)", Series: []scene.Series{best, mean}},
	}
}

func tourPanel(report geqo.Report) *scene.Panel {
	stops := make([]string, len(report.Tour))
	for i, leaf := range report.Tour {
		stops[i] = relTitle(report.Leaves[leaf])
	}
	panel := &scene.Panel{Heading: "The best tour, at cost " + cost(report.Winner.Cost())}
	panel.Add(scene.Chosen, "Each relation is joined as soon as a condition allows", strings.Join(stops, " → "))
	return panel
}
