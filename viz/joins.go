package viz

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/qopt/qopt/geqo"
	"github.com/qopt/qopt/planner"
	"github.com/qopt/qopt/planner/relset"
	"github.com/qopt/qopt/viz/internal/scene"
)

// Past these sizes a search's table is folded.
const (
	maxWayDepth     = 24
	maxJoinsInLevel = 5
	maxTabledLeaves = 20
	maxNamedAliases = 8
)

// drawJoins draws each search's join graph, and how it found its order: the sub-joins by level for dynamic
// programming, and the course of the generations for GEQO. It returns nil if there are no searches.
func drawJoins(searches []planner.SearchReport, genetic []geqo.Report) *Picture {
	if len(searches) == 0 {
		return nil
	}
	p := newPicture(StageJoins, "Join graph and search")
	searches = slices.Clone(searches)
	slices.SortStableFunc(searches, func(a, b planner.SearchReport) int { return len(b.Leaves) - len(a.Leaves) })
	for i, search := range firstFew(p, searches, "searches, the largest first") {
		d := &searchDrawing{p, search, map[planner.Rel]bool{}, leafNames(search.Leaves)}
		d.markWay(search.Winner)
		graph := d.graph("Join graph" + ordinal(i, len(searches)))
		if at := slices.IndexFunc(genetic, func(g geqo.Report) bool { return g.Winner == search.Winner }); at >= 0 {
			p.scene.AddRow(graph, d.table())
			p.scene.AddRow(d.generations(genetic[at]), d.tour(genetic[at]))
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
	// names are the leaves'.
	names []string
}

// leavesOf is Rel.Leaves as it was in this search. The winner may have become one leaf of a later search since.
func (d *searchDrawing) leavesOf(rel planner.Rel) relset.Set {
	all := relset.Below(len(d.Leaves))
	if rel == d.Winner {
		return all
	}
	return rel.Leaves().Intersect(all)
}

func (d *searchDrawing) markWay(rel planner.Rel) {
	if outer, inner, joined := rel.Inputs(); joined && d.leavesOf(rel).Len() > 1 && !slices.Contains(d.Leaves, rel) {
		d.way[rel] = true
		d.markWay(outer)
		d.markWay(inner)
	}
}

// leafNames names each leaf by its aliases, with a number if an earlier one has the same.
func leafNames(leaves []planner.Rel) (names []string) {
	for _, leaf := range leaves {
		aliases := leaf.Aliases()
		name := strings.Join(aliases, " ")
		if len(aliases) > maxNamedAliases {
			name = fmt.Sprint(len(aliases), " relations")
		}
		if len(aliases) > 1 {
			name = "(" + name + ")" // an earlier search joined these
		}
		names = append(names, unused(name, func(other string) bool { return slices.Contains(names, other) }))
	}
	return names
}

func (d *searchDrawing) namesOf(leaves relset.Set) string {
	var names []string
	for leaf := range leaves.All() {
		names = append(names, d.names[leaf])
	}
	return strings.Join(names, " ")
}

// title names a sub-join by its leaves, or by those it lacks, or else by their number.
func (d *searchDrawing) title(rel planner.Rel) string {
	leaves := d.leavesOf(rel)
	switch lacking := relset.Below(len(d.Leaves)).Minus(leaves); {
	case leaves.Len() <= maxNamedAliases:
		return d.namesOf(leaves)
	case lacking.IsEmpty():
		return fmt.Sprint("all ", leaves.Len(), " relations")
	case lacking.Len() <= maxNamedAliases:
		return "all but " + d.namesOf(lacking)
	}
	return fmt.Sprint(leaves.Len(), " relations")
}

// table draws the winning joins, and beside them by level the cheapest that lost, if the search kept those.
func (d *searchDrawing) table() *scene.Panel {
	panel := &scene.Panel{Heading: fmt.Sprintf("Search by %s: %s costed", d.Enumerator, counted(float64(d.Pairs), "pair"))}
	boxes := map[planner.Rel]*scene.Box{}
	var way func(planner.Rel, int) *scene.Box
	way = func(rel planner.Rel, depth int) *scene.Box {
		if !d.way[rel] {
			boxes[rel] = panel.Add(scene.Source, d.title(rel), counted(rel.Rows(), "row"))
			return boxes[rel]
		}
		if depth == maxWayDepth {
			d.scene.Note(fmt.Sprintf("Below %d joins, the winning plan's are folded into dashed boxes.", maxWayDepth))
			return d.joinBox(panel, scene.Faded, rel)
		}
		boxes[rel] = d.joinBox(panel, scene.Chosen, rel)
		outer, inner, _ := rel.Inputs()
		addChildren(d.Picture, panel, boxes[rel], []planner.Rel{outer, inner}, func(input planner.Rel) (*scene.Box, string, scene.Stroke) {
			return way(input, depth+1), "", scene.Stroke{Strong: true, BackArrow: true}
		})
		return boxes[rel]
	}
	way(d.Winner, 0)
	if len(d.Leaves) <= maxTabledLeaves && slices.Contains(d.Joins, d.Winner) {
		d.addLevels(panel, boxes)
	} else if len(d.Joins) > 0 {
		d.scene.Note(fmt.Sprintf("Past %d relations, only the winning sub-joins are drawn.", maxTabledLeaves))
	}
	return panel
}

func (d *searchDrawing) joinBox(panel *scene.Panel, style scene.Style, rel planner.Rel) *scene.Box {
	box := panel.Add(style, d.title(rel), counted(rel.Rows(), "row")+" · cost "+cost(rel.Cost()))
	box.Detail = "Joins " + d.namesOf(d.leavesOf(rel))
	return box
}

func (d *searchDrawing) addLevels(panel *scene.Panel, boxes map[planner.Rel]*scene.Box) {
	levels := make([][]planner.Rel, len(d.Leaves)+1)
	for _, rel := range d.Joins {
		levels[d.leavesOf(rel).Len()] = append(levels[d.leavesOf(rel).Len()], rel)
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
		if boxes[input] != nil && (len(d.Leaves) <= 5 || d.leavesOf(input).Len() == d.leavesOf(rel).Len()-1 && d.leavesOf(rel).Len() > 2) {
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
	fitness := "Cost"
	if report.Sketched {
		fitness = "Sketched cost"
	}
	return &scene.Panel{
		Heading: fmt.Sprintf("%s by generation, in a pool of %d tours", fitness, report.PoolSize),
		Chart:   &scene.Chart{XLabel: "generation", YLabel: "cost (logarithmic)", Series: []scene.Series{best, mean}},
	}
}

func (d *searchDrawing) tour(report geqo.Report) *scene.Panel {
	stops := make([]string, len(report.Tour))
	for i, leaf := range report.Tour {
		stops[i] = d.title(report.Leaves[leaf])
	}
	panel := &scene.Panel{Heading: "The best tour, at cost " + cost(report.TourCost)}
	if report.Winner.Cost() < report.TourCost {
		panel.Heading += " before polishing"
	}
	panel.Add(scene.Chosen, "Each relation is joined as soon as a condition allows", strings.Join(stops, " → "))
	return panel
}
