package scene

import "math"

// area is a rectangle, by its centre.
type area struct{ centre, size point }

func (a area) overlaps(b area) bool {
	return math.Abs(a.centre.x-b.centre.x) < (a.size.x+b.size.x)/2 && math.Abs(a.centre.y-b.centre.y) < (a.size.y+b.size.y)/2
}

// labelPlaces are the fractions of an edge at which its label is tried.
var labelPlaces = []float64{0.5, 0.42, 0.58, 0.34, 0.66, 0.26, 0.74, 0.18, 0.82}

// placeLabels puts each label on its edge, as near the middle as it is clear of boxes and other labels.
// In a network Graphviz would put it beside the edge, where it can be taken for another's.
func (p *Panel) placeLabels(placed *placement) {
	var taken []area
	for _, box := range p.Boxes {
		taken = append(taken, area{placed.centres[box.index], box.size()})
	}
	for i, e := range p.Edges {
		r := &placed.routes[i]
		if e.Label == "" || len(r.curve) < 4 {
			continue
		}
		size, fewest := point{e.labelText().width() + padding, labelSize + padding}, math.MaxInt
		for _, fraction := range labelPlaces {
			candidate, collisions := area{r.along(fraction), size}, 0
			for _, other := range taken {
				if candidate.overlaps(other) {
					collisions++
				}
			}
			if collisions < fewest {
				r.label, fewest = candidate.centre, collisions
			}
		}
		taken = append(taken, area{r.label, size})
	}
}

// along returns the point at a fraction, below 1, of the route's segments.
func (r *route) along(fraction float64) point {
	segment, t := math.Modf(fraction * float64(len(r.curve)/3))
	p, s := r.curve[3*int(segment):], 1-t
	return p[0].times(s * s * s).plus(p[1].times(3 * s * s * t)).plus(p[2].times(3 * s * t * t)).plus(p[3].times(t * t * t))
}
