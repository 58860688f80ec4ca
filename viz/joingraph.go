package viz

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/qopt/qopt/planner"
	"github.com/qopt/qopt/viz/internal/scene"
)

// Past these sizes a join graph loses its labels, and then the edges that close cycles.
const (
	maxLabelledEdges = 48
	maxEdges         = 150
)

func (d *searchDrawing) graph(heading string) *scene.Panel {
	panel := &scene.Panel{Heading: heading, Network: true}
	for i, leaf := range d.Leaves[:min(len(d.Leaves), maxBoxes)] {
		panel.Add(scene.Source, d.names[i], counted(leaf.Rows(), "row"))
	}
	if len(d.Leaves) > maxBoxes {
		d.scene.Note(fmt.Sprintf("A join graph shows its first %d relations.", maxBoxes))
	}
	edges := slices.DeleteFunc(slices.Clone(d.Edges), func(e planner.Edge) bool { return max(e.A, e.B) >= maxBoxes })
	if len(edges) > maxEdges {
		d.scene.Note(fmt.Sprintf("Past %d edges, a join graph shows only a spanning tree of the most selective.", maxEdges))
		edges = spanningTree(edges, len(panel.Boxes))
	}
	for _, e := range edges {
		label := fmt.Sprintf("%.2g", e.Selectivity)
		for _, ends := range [][2]int{{e.A, e.B}, {e.B, e.A}} {
			panel.Boxes[ends[0]].Detail += fmt.Sprintf("Selectivity with %s: %s\n", d.names[ends[1]], label)
		}
		if len(edges) > maxLabelledEdges {
			label = ""
			d.scene.Note(fmt.Sprintf("Past %d edges the selectivities are left out; the HTML page lists them for each relation.", maxLabelledEdges))
		}
		panel.Link(panel.Boxes[e.A], panel.Boxes[e.B], label, scene.Stroke{})
	}
	return panel
}

// spanningTree returns the most selective edges that close no cycle, by Kruskal's method.
func spanningTree(edges []planner.Edge, leaves int) (tree []planner.Edge) {
	slices.SortStableFunc(edges, func(a, b planner.Edge) int { return cmp.Compare(a.Selectivity, b.Selectivity) })
	parts := make([]int, leaves)
	for i := range parts {
		parts[i] = i
	}
	for _, e := range edges {
		kept, merged := parts[e.A], parts[e.B]
		if kept == merged {
			continue
		}
		tree = append(tree, e)
		for i, part := range parts {
			if part == merged {
				parts[i] = kept
			}
		}
	}
	return tree
}
