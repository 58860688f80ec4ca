package paths

import (
	"cmp"
	"slices"

	"github.com/qopt/qopt/planner/internal/cost"
	"github.com/qopt/qopt/planner/relset"
)

// List holds the paths of one relation that no other path beats, cheapest first.
type List struct {
	Paths []*Path
	// ConsiderStartup keeps paths for their startup cost too. Set it if not all rows will be read.
	ConsiderStartup bool
	// parameterizedStartup does the same for parameterized paths.
	parameterizedStartup bool
}

const (
	// fuzz is the ratio within which two costs count as equal.
	fuzz = 1.01
	// roundingFuzz breaks such ties without depending on the last bits.
	roundingFuzz = 1.0000000001
)

// verdict compares two paths in one respect. The verdicts of several respects combine by OR.
type verdict uint8

const (
	tie verdict = iota
	firstWins
	secondWins
	// eachWins means that both paths are worth keeping.
	eachWins
)

// Add keeps a path unless one in the list is as good within 1%, and drops those that it beats.
func (l *List) Add(p *Path) bool { return l.add(p, nil) }

// add is Add that also collects the dropped paths, if dropped is not nil.
func (l *List) add(p *Path, dropped *[]*Path) bool {
	place := 0
	for i := 0; i < len(l.Paths); i++ {
		old := l.Paths[i]
		switch l.judge(p, old) {
		case secondWins:
			return false
		case firstWins:
			l.Paths = slices.Delete(l.Paths, i, i+1)
			i--
			if dropped != nil {
				*dropped = append(*dropped, old)
			}
		default:
			if p.Total >= old.Total {
				place = i + 1
			}
		}
	}
	l.Paths = append(l.Paths, nil)
	for i := len(l.Paths) - 1; i > place; i-- {
		l.Paths[i] = l.Paths[i-1]
	}
	l.Paths[place] = p
	return true
}

// judge compares a new path with an old one by order, cost, parameters and rows. It never returns a tie.
func (l *List) judge(p, old *Path) verdict {
	v := compareOrders(p.rankedOrder(), old.rankedOrder())
	if v == eachWins {
		return v
	}
	v |= l.compareCosts(p, old, fuzz) | compareLess(p.Rows, old.Rows)
	if p.param != old.param {
		v |= compareRequired(p.required(), old.required())
	}
	switch {
	case v != tie:
		return v
	case l.compareCosts(p, old, roundingFuzz) == firstWins:
		return firstWins
	}
	return secondWins
}

// rankedOrder is the order for which a path gets credit. A parameterized one is not kept for its order.
func (p *Path) rankedOrder() Order {
	if p.param != nil {
		return nil
	}
	return p.Order
}

func (l *List) considersStartup(parameterized bool) bool {
	if parameterized {
		return l.parameterizedStartup
	}
	return l.ConsiderStartup
}

func (l *List) compareCosts(a, b *Path, factor float64) verdict {
	total, startup := compareFuzzily(a.Total, b.Total, factor), compareFuzzily(a.Startup, b.Startup, factor)
	if total == firstWins && !l.considersStartup(b.param != nil) || total == secondWins && !l.considersStartup(a.param != nil) {
		return total
	}
	return total | startup
}

func compareFuzzily(a, b, factor float64) verdict {
	switch {
	case a > b*factor:
		return secondWins
	case b > a*factor:
		return firstWins
	}
	return tie
}

func compareLess(a, b float64) verdict { return compareFuzzily(a, b, 1) }

func compareOrders(a, b Order) verdict {
	shared, v := a.Shared(b), tie
	if shared < len(a) {
		v |= firstWins
	}
	if shared < len(b) {
		v |= secondWins
	}
	return v
}

func compareRequired(a, b relset.Set) verdict {
	v := tie
	if !b.SubsetOf(a) {
		v |= firstWins
	}
	if !a.SubsetOf(b) {
		v |= secondWins
	}
	return v
}

// promising reports whether a path that costs at least floor could be kept.
func (l *List) promising(floor cost.Cost, order Order, required relset.Set) bool {
	parameterized := !required.IsEmpty()
	if parameterized {
		order = nil
	}
	startupCounts := l.considersStartup(parameterized)
	for _, old := range l.Paths {
		if floor.Total <= old.Total*fuzz {
			return true
		}
		if startupCounts && floor.Startup <= old.Startup*fuzz || parameterized != (old.param != nil) {
			continue
		}
		if old.Order.Satisfies(order) && (!parameterized || old.param.outer == required) {
			return false
		}
	}
	return true
}

// byTotal and byStartup order paths by one cost, and ties by the other.
func byTotal(a, b *Path) int {
	if a.Total != b.Total {
		return cmp.Compare(a.Total, b.Total)
	}
	return cmp.Compare(a.Startup, b.Startup)
}

func byStartup(a, b *Path) int {
	if a.Startup != b.Startup {
		return cmp.Compare(a.Startup, b.Startup)
	}
	return cmp.Compare(a.Total, b.Total)
}

// byShare orders paths by the cost of reading a share of their rows.
func byShare(share float64) func(a, b *Path) int {
	if share <= 0 || share >= 1 {
		return byTotal
	}
	return func(a, b *Path) int { return cmp.Compare(a.Startup+share*a.Run(), b.Startup+share*b.Run()) }
}

// best returns the least path without parameters, of equal ones the best sorted; or nil.
func (l *List) best(compare func(a, b *Path) int) *Path {
	var best *Path
	for _, p := range l.Paths {
		if p.param != nil {
			continue
		}
		if best == nil {
			best = p
		} else if c := compare(p, best); c < 0 || c == 0 && compareOrders(p.Order, best.Order) == firstWins {
			best = p
		}
	}
	return best
}

// Cheapest returns the path of least total cost. If all have parameters, it is one of those that need the fewest.
func (l *List) Cheapest() *Path {
	best := l.best(byTotal)
	if best != nil {
		return best
	}
	for _, p := range l.Paths {
		if best == nil {
			best = p
		} else if v := compareRequired(p.required(), best.required()); v == firstWins || v == tie && byTotal(p, best) < 0 {
			best = p
		}
	}
	return best
}

// CheapestFor returns the best path for reading a part of the rows, given as Goal.Fraction is.
func (l *List) CheapestFor(fraction float64) *Path {
	best := l.Cheapest()
	if fraction <= 0 {
		return best
	}
	if fraction >= 1 && best.Rows > 0 {
		fraction /= best.Rows
	}
	compare := byShare(fraction)
	for _, p := range l.Paths {
		if compare(p, best) < 0 {
			best = p
		}
	}
	return best
}

// CheapestOrdered returns the best path with an order for reading a share of the rows, or nil.
func (l *List) CheapestOrdered(order Order, share float64) *Path {
	return l.bestOrdered(order, byShare(share))
}

func (l *List) bestOrdered(order Order, compare func(a, b *Path) int) *Path {
	var best *Path
	for _, p := range l.Paths {
		if p.param == nil && p.Order.Satisfies(order) && (best == nil || compare(p, best) < 0) {
			best = p
		}
	}
	return best
}
