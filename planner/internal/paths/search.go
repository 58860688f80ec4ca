package paths

import (
	"cmp"
	"errors"
	"slices"

	"github.com/qopt/qopt/planner/plan"
	"github.com/qopt/qopt/planner/relset"
	"github.com/qopt/qopt/sqlerr"
)

// ErrBudget ends a search that has considered as many pairs as it may.
var ErrBudget = errors.New("the join search has spent its budget")

// Search joins the relations that an enumerator proposes. Package planner documents its methods.
type Search struct {
	level *Level
	Name  string
	// Joins are the relations that Join has made, in order of creation.
	Leaves, Joins []*Rel
	// Pairs counts the pairs that were costed, and Paths the paths that were kept for a time.
	Pairs, Paths int

	byLeaves map[relset.Set]*Rel
	// neighbors has those of each leaf, once they have been asked for.
	neighbors []relset.Set
	// lastPair, if not 0, is the count at which the budget is spent.
	lastPair int
	spent    bool
}

// solve returns the relation for a problem, solving its parts first.
func (l *Level) solve(p problem) (*Rel, error) {
	if p.entry != nil {
		return &p.entry.Rel, nil
	}
	s := &Search{level: l, byLeaves: map[relset.Set]*Rel{}}
	for _, part := range p.parts {
		leaf, err := l.solve(part)
		if err != nil {
			return nil, err
		}
		s.Leaves = append(s.Leaves, leaf)
	}
	for i, leaf := range s.Leaves {
		leaf.Leaves = relset.Of(i)
	}
	winner, err := l.statement.Strategy.Enumerate(s)
	switch err = cmp.Or(l.failure(), err); {
	case errors.Is(err, ErrBudget):
		return nil, sqlerr.Wrap(sqlerr.StatementTooComplex, err, "the search for a join order spent its budget after %d pairs", s.Pairs)
	case err != nil:
		return nil, err
	case winner == nil || winner.level != l || winner.Leaves != relset.Below(len(s.Leaves)):
		return nil, sqlerr.Internal("the enumerator %s did not join all %d relations", s.Name, len(s.Leaves))
	}
	l.realize(winner)
	winner.finish()
	l.statement.Searches = append(l.statement.Searches, plan.Search{Enumerator: s.Name, Relations: len(s.Leaves), Pairs: s.Pairs, Paths: s.Paths})
	return winner, l.failure()
}

// realize finds the paths of a join order that has only been ranked.
func (l *Level) realize(r *Rel) {
	if r.furniture == nil {
		l.realize(r.bestPair.first)
		l.realize(r.bestPair.second)
		l.furnish(r, r.bestPair)
		l.addJoinPaths(r, r.bestPair)
	}
}

// Join adds the paths of a pair to the one relation of their union. It returns nil if it cannot.
func (s *Search) Join(a, b *Rel) *Rel {
	origin, ok := s.admit(a, b)
	if !ok {
		return nil
	}
	leaves := a.Leaves.Union(b.Leaves)
	r := s.byLeaves[leaves]
	if r == nil {
		r = s.level.newJoin(origin, leaves)
		s.byLeaves[leaves], s.Joins = r, append(s.Joins, r)
	}
	return s.extend(r, origin)
}

// Try is Join into a relation of its own.
func (s *Search) Try(a, b *Rel) *Rel {
	origin, ok := s.admit(a, b)
	if !ok {
		return nil
	}
	s.level.discards = true
	return s.extend(s.level.newJoin(origin, a.Leaves.Union(b.Leaves)), origin)
}

// Sketch is Try with a rough cost, and no paths.
func (s *Search) Sketch(a, b *Rel) *Rel {
	if s.level.statement.Strategy.JoinCost != nil {
		return s.Try(a, b)
	}
	origin, ok := s.admit(a, b)
	if !ok {
		return nil
	}
	s.level.discards = true
	return s.level.sketch(origin)
}

// Realize gives a sketch its paths.
func (s *Search) Realize(r *Rel) {
	if l := s.level; l.statement.Strategy.JoinCost == nil {
		before := l.kept
		l.realize(r)
		s.Paths += l.kept - before
	}
}

// admit checks a pair, and charges it to the budget.
func (s *Search) admit(a, b *Rel) (joinOrigin, bool) {
	const pairsBetweenChecks = 64
	if a.set.Overlaps(b.set) || s.level.err != nil || s.Pairs%pairsBetweenChecks == 0 && s.level.failure() != nil {
		return joinOrigin{}, false
	}
	origin, legal := s.level.legalPair(a, b)
	s.spent = s.spent || legal && s.lastPair > 0 && s.Pairs >= s.lastPair
	if !legal || s.spent {
		return origin, false
	}
	s.Pairs++
	return origin, true
}

// extend costs one more pair for a relation.
func (s *Search) extend(r *Rel, origin joinOrigin) *Rel {
	l := s.level
	if joinCost := l.statement.Strategy.JoinCost; joinCost != nil {
		if rank := joinCost(origin.first, origin.second, r.Rows); r.bestPair.first == nil || rank < r.rank {
			r.rank, r.bestPair = rank, origin
			s.Paths++
		}
		return r
	}
	before := l.kept
	l.realize(origin.first)
	l.realize(origin.second)
	if r.furniture == nil {
		l.furnish(r, origin)
	}
	l.addJoinPaths(r, origin)
	if s.Paths += l.kept - before; l.err != nil {
		return nil
	}
	return r
}

// Rows estimates the size of a join without costing it.
func (s *Search) Rows(a, b *Rel) (float64, bool) {
	if a.set.Overlaps(b.set) {
		return 0, false
	}
	origin, legal := s.level.legalPair(a, b)
	switch {
	case !legal:
		return 0, false
	case s.level.statement.Strategy.EstimateRows != nil:
		return s.level.newJoin(origin, relset.Set{}).Rows, true
	}
	return s.level.pairRows(origin, a.set.Union(b.set), nil), true
}

// Selectivity returns the fraction of two relations' row pairs that the clauses between them pass.
func (s *Search) Selectivity(a, b *Rel) float64 {
	l := s.level
	if a.empty || b.empty {
		return 1
	}
	if l.statement.Strategy.EstimateRows != nil {
		if rows, legal := s.Rows(a, b); legal {
			return min(rows/(a.Rows*b.Rows), 1)
		}
	}
	keyShare, clauses := l.foreignKeyShare(a, b, nil, l.appendJoinClauses(nil, a, b, a.set.Union(b.set)), nil)
	return keyShare * l.joinShare(clauses, joinSite{}, nil)
}

// Neighbors returns the leaves outside a relation that are related to one of its own.
func (s *Search) Neighbors(r *Rel) relset.Set {
	if s.neighbors == nil {
		s.findNeighbors()
	}
	var set relset.Set
	for i := range r.Leaves.All() {
		set = set.Union(s.neighbors[i])
	}
	return set.Minus(r.Leaves)
}

func (s *Search) findNeighbors() {
	s.neighbors = make([]relset.Set, len(s.Leaves))
	for i, a := range s.Leaves {
		for j, b := range s.Leaves[:i] {
			if s.Related(a, b) {
				s.neighbors[i], s.neighbors[j] = s.neighbors[i].With(j), s.neighbors[j].With(i)
			}
		}
	}
}

// Find returns the relation that Join has made for a set of leaves, a leaf itself, or nil.
func (s *Search) Find(leaves relset.Set) *Rel {
	if leaves.Len() == 1 && leaves.Min() < len(s.Leaves) {
		return s.Leaves[leaves.Min()]
	}
	return s.byLeaves[leaves]
}

// Forget drops what Join has made.
func (s *Search) Forget() { s.Joins, s.byLeaves = nil, map[relset.Set]*Rel{} }

// Restart makes relations the search's leaves.
func (s *Search) Restart(leaves []*Rel) {
	s.Forget()
	s.Leaves, s.neighbors = leaves, nil
	for i, leaf := range leaves {
		leaf.Leaves = relset.Of(i)
	}
}

// Err returns the reason why no more pairs are joined, or nil.
func (s *Search) Err() error {
	if err := s.level.failure(); err != nil || !s.spent {
		return err
	}
	return ErrBudget
}

// SetBudget allows so many more pairs, or any number if 0.
func (s *Search) SetBudget(pairs int) {
	s.spent, s.lastPair = false, 0
	if pairs > 0 {
		s.lastPair = s.Pairs + pairs
	}
}

// Note adds a remark to the plan, once.
func (s *Search) Note(text string) {
	if statement := s.level.statement; !slices.Contains(statement.Notes, text) {
		statement.Notes = append(statement.Notes, text)
	}
}
