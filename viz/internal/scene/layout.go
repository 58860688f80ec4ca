package scene

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/qopt/qopt/internal/display"
)

// Layout runs Graphviz on a graph in DOT, and returns the output of its "plain" format.
type Layout func(dot string) (string, error)

const (
	pointsPerInch = 72
	labelSize     = 9.5
)

type point struct{ x, y float64 }

func (p point) plus(q point) point         { return point{p.x + q.x, p.y + q.y} }
func (p point) minus(q point) point        { return point{p.x - q.x, p.y - q.y} }
func (p point) times(factor float64) point { return point{p.x * factor, p.y * factor} }

// placement is where a panel's parts go, measured from its top left corner.
type placement struct {
	size    point
	centres []point
	routes  []route
}

type route struct {
	// curve is a start and then three points for each cubic Bézier segment.
	curve []point
	label point
}

func (e Edge) labelText() text { return text{display.Escape(e.Label, ""), labelSize, false, grey} }

// skeleton is the panel as Graphviz needs it: sizes, and no text of a user's.
func (p *Panel) skeleton() string {
	var dot strings.Builder
	dot.WriteString("digraph {\ngraph [nodesep=0.22, ranksep=0.38, nslimit=8, mclimit=0.5")
	if p.Network {
		dot.WriteString(`, layout=neato, overlap=scale, sep="+22", splines=true, start=1, maxiter=400`)
	} else if p.Sideways {
		dot.WriteString(", rankdir=LR, nodesep=0.12")
	}
	if len(p.Levels) == 0 {
		dot.WriteString(", ordering=out")
	}
	fmt.Fprintf(&dot, "]\nnode [shape=box, fixedsize=true, label=\"\"]\nedge [dir=none, fontname=Courier, fontsize=%g]\n", labelSize)
	for _, box := range p.Boxes {
		size := box.size().times(1.0 / pointsPerInch)
		fmt.Fprintf(&dot, "%d [width=%.3f, height=%.3f]\n", box.index, size.x, size.y)
	}
	for _, level := range p.Levels {
		dot.WriteString("{rank=same")
		for _, box := range level {
			fmt.Fprintf(&dot, "; %d", box.index)
		}
		dot.WriteString("}\n")
	}
	for i, e := range p.Edges {
		// The plain format has no ids for edges, but repeats their style.
		fmt.Fprintf(&dot, `%d -> %d [style="setlinewidth(1.%07d)"`, e.From.index, e.To.index, i)
		if e.Label != "" {
			fmt.Fprintf(&dot, ", label=%s", strings.Repeat("x", display.Width(e.Label)+2))
		}
		dot.WriteString("]\n")
	}
	return dot.String() + "}\n"
}

func (p *Panel) place(layout Layout) (*placement, error) {
	if p.Chart != nil {
		return &placement{size: chartSize}, nil
	}
	plain, err := layout(p.skeleton())
	if err != nil {
		return nil, err
	}
	reader := &plainReader{placement: placement{centres: make([]point, len(p.Boxes)), routes: make([]route, len(p.Edges))}}
	for line := range strings.Lines(strings.ReplaceAll(plain, "\\\n", "")) {
		if reader.fields = strings.Fields(line); !reader.readLine() {
			return nil, fmt.Errorf("could not read the line %q of the layout", line)
		}
	}
	return &reader.placement, nil
}

// plainReader reads Graphviz's plain format, which is in inches from the bottom left.
type plainReader struct {
	placement
	fields []string
	failed bool
}

func (r *plainReader) readLine() bool {
	switch r.word() {
	case "graph":
		r.word()
		r.size = point{r.number(), r.number()}.times(pointsPerInch)
	case "node":
		index := int(r.number())
		if index < 0 || index >= len(r.centres) {
			return false
		}
		r.centres[index] = r.point()
	case "edge":
		r.word()
		r.word()
		var found route
		for range int(r.number()) {
			found.curve = append(found.curve, r.point())
		}
		if len(r.fields) > 2 {
			r.word()
			found.label = r.point()
		}
		index, err := strconv.Atoi(strings.TrimSuffix(strings.TrimPrefix(strings.Trim(r.word(), `"`), "setlinewidth(1."), ")"))
		if err != nil || index < 0 || index >= len(r.routes) {
			return false
		}
		r.routes[index] = found
	}
	return !r.failed
}

func (r *plainReader) word() (word string) {
	if len(r.fields) > 0 {
		word, r.fields = r.fields[0], r.fields[1:]
	}
	return word
}

func (r *plainReader) number() float64 {
	n, err := strconv.ParseFloat(r.word(), 64)
	r.failed = r.failed || err != nil
	return n
}

func (r *plainReader) point() point {
	return point{r.number() * pointsPerInch, r.size.y - r.number()*pointsPerInch}
}
