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

// Work is a cost that is being added up. The formulas keep the two sums apart and add their terms in
// PostgreSQL's order, so that results agree to the last bit, and round and tie alike.
type Work struct{ Startup, Run float64 }

// After returns the work with more done at startup.
func (w Work) After(startup float64) Work { return Work{w.Startup + startup, w.Run} }

// Cost returns the sum.
func (w Work) Cost() Cost { return Cost{w.Startup, w.Startup + w.Run} }

// Input describes what a node reads.
type Input struct {
	Cost
	Rows  float64
	Width int
}
