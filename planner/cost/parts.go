package cost

// Part is one component of a node's own cost.
type Part struct {
	Name string
	Cost float64
}

// Parts collects the components that a formula adds to its inputs' cost. A nil *Parts records nothing.
type Parts []Part

// Add records a component and returns it.
func (p *Parts) Add(name string, cost float64) float64 {
	if p != nil && cost != 0 {
		*p = append(*p, Part{name, cost})
	}
	return cost
}

// Input describes what a node reads.
type Input struct {
	Cost
	Rows  float64
	Width int
}
