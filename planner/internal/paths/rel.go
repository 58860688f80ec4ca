package paths

import (
	"github.com/qopt/qopt/planner/internal/cost"
	"github.com/qopt/qopt/planner/relset"
	"github.com/qopt/qopt/selectivity"
	"github.com/qopt/qopt/sqlerr"
)

// Rel is a set of joined entries, and the ways to compute it.
type Rel struct {
	// set are the entries, and neighbors those outside it that share a condition or a class with it.
	set, neighbors relset.Set
	// Leaves indexes the leaves of the Search that has the relation.
	Leaves relset.Set
	Rows   float64
	Width  int

	// classes yield clauses for joins with other entries, and joinClauses are still to be tested.
	classes     relset.Set
	joinClauses []*clause
	// lateral are the other entries that it needs the values of, and directLateral those that it reads itself.
	lateral, directLateral relset.Set

	level *Level
	// source is nil for a join. A join has the first pair that made it, from which its size was estimated.
	source *source
	origin joinOrigin
	empty  bool
	// derivation is recorded on request.
	derivation *selectivity.Derivation

	// furniture is nil for a join that has only been ranked, by a sketch or by a cost model of the search's own.
	*furniture
	rank     float64
	bestPair joinOrigin
}

// furniture is what a relation needs to have paths.
type furniture struct {
	List
	columns []*column
	// mergeable are the classes by which a sorted path can be merged later.
	mergeable relset.Set
	// methods are the scan and join methods that are switched on for it.
	methods Methods
	hint    *resolvedHint

	// finished says that the fields below are up to date, and used that other paths may be built on its own.
	finished, used bool
	// cheapest has the least total cost, and quickest the least startup cost if any path has no parameters.
	cheapest, quickest *Path
	// probes are the candidates for the inner side of a nested loop: the cheapest path, and all parameterized ones.
	probes   []*Path
	distinct *Path
	params   []*parameterization
	sorting  sizedBy[cost.Work]
	hashing  sizedBy[cost.HashTable]

	// room backs the usual few paths and probes, which saves allocating them.
	room struct {
		paths  [6]*Path
		probes [1]*Path
	}
	// rivals are recorded on request.
	rivals []rival
}

// sizedBy remembers a figure that depends only on a path's rows, which most paths of a relation share.
type sizedBy[T any] struct {
	known bool
	rows  float64
	value T
}

// Empty reports whether the relation provably has no rows. Its one path is then a Result that costs nothing.
func (r *Rel) Empty() bool { return r.empty }

// Aliases returns the names of the joined entries.
func (r *Rel) Aliases() []string {
	var aliases []string
	for i := range r.set.All() {
		aliases = append(aliases, r.level.sources[i].entry.Alias)
	}
	return aliases
}

// SearchCost returns the cost by which an enumerator compares the relation with others of the same entries.
func (r *Rel) SearchCost() float64 {
	if r.furniture == nil || r.level.statement.Strategy.JoinCost != nil {
		return r.rank
	}
	r.finish()
	return r.cheapest.Total
}

// Inputs returns the outer and inner sides of the best way to a join, or nils for an entry.
func (r *Rel) Inputs() (outer, inner *Rel) {
	switch {
	case r.source != nil:
		return nil, nil
	case r.furniture == nil:
		return r.bestPair.first, r.bestPair.second
	case r.empty:
		return r.origin.first, r.origin.second
	}
	r.finish()
	return r.cheapest.outer.rel, r.cheapest.inner.rel
}

// finish picks the paths that joins start from.
func (r *Rel) finish() {
	if !r.finished {
		r.choosePaths()
	}
}

func (r *Rel) choosePaths() {
	if len(r.Paths) == 0 {
		r.level.fail(sqlerr.Internal("found no plan for the join of %v", r.Aliases()))
		r.markEmpty()
	}
	r.finished, r.distinct = true, nil
	r.cheapest, r.quickest = r.Cheapest(), r.best(byStartup)
	r.probes = r.room.probes[:0]
	if r.cheapest.param == nil {
		r.probes = append(r.probes, r.cheapest)
	}
	for _, p := range r.Paths {
		if p.param != nil {
			r.probes = append(r.probes, p)
		}
	}
}

// markEmpty records that the relation has no rows.
func (r *Rel) markEmpty() {
	r.empty, r.finished, r.Rows = true, false, 0
	p := &Path{step: emptyStep, rel: r, Width: r.Width, Builder: BuildFunc(buildEmpty)}
	if !r.lateral.IsEmpty() {
		p.param = &parameterization{outer: r.lateral}
	}
	r.Paths = []*Path{p}
}

// newPath returns a path to the relation, with no cost yet.
func (r *Rel) newPath(kind step, param *parameterization, builder Builder) *Path {
	l := r.level
	if len(l.spare) == 0 {
		l.stockPaths()
	}
	p := l.spare[len(l.spare)-1]
	l.spare = l.spare[:len(l.spare)-1]
	*p = Path{}
	p.step, p.rel, p.param, p.Rows, p.Width, p.Builder, p.parts = kind, r, param, r.Rows, r.Width, builder, l.newParts()
	if param != nil {
		p.Rows = param.rows
	}
	return p
}

// stockPaths allocates a slab of paths. A slab would tie a relation that is thrown away to those that are not,
// so once there are such relations, paths are allocated singly.
func (l *Level) stockPaths() {
	size := 8
	if l.discards {
		size = 1
	}
	slab := make([]Path, size)
	for i := range slab {
		l.spare = append(l.spare, &slab[i])
	}
}

// offer adds a path to the relation if it is worth keeping. The caller must not use the path afterwards.
func (r *Rel) offer(p *Path) {
	l := r.level
	dropped := &l.spare
	if l.statement.Why {
		r.noteRival(p, false)
	}
	if r.used || l.statement.Why {
		dropped = nil
	}
	if r.add(p, dropped) {
		r.finished = false
		l.kept++
	} else if dropped != nil {
		l.spare = append(l.spare, p)
	}
}

// inOrder returns the cost of a path, with a Sort on top if it lacks an order.
func (r *Rel) inOrder(p *Path, order Order) cost.Cost {
	if p.Order.Satisfies(order) {
		return p.Cost
	}
	if !r.sorting.known || r.sorting.rows != p.Rows {
		settings := r.level.settings
		r.sorting = sizedBy[cost.Work]{true, p.Rows, settings.SortWork(p.Rows, p.Width, 0).After(cost.Penalty(settings.EnableSort))}
	}
	return r.sorting.value.After(p.Total).Cost()
}

// hashTable returns the shape of a hash table of a path's rows.
func (r *Rel) hashTable(p *Path) cost.HashTable {
	if !r.hashing.known || r.hashing.rows != p.Rows {
		r.hashing = sizedBy[cost.HashTable]{true, p.Rows, r.level.settings.HashTable(p.Rows, p.Width)}
	}
	return r.hashing.value
}
