// Package geqo orders joins by a steady-state genetic algorithm, as PostgreSQL's GEQO does.
//
// A tour is a permutation of the relations, and its fitness is the cost of the plan that it decodes to.
// Each generation picks two parents by rank, crosses them, and lets the child replace the least fit tour.
// Unlike PostgreSQL, the search keeps the sub-joins that it has costed in a cache of bounded size.
package geqo

import (
	"cmp"
	"math"
	"math/rand/v2"

	"github.com/qopt/qopt/planner"
	"github.com/qopt/qopt/sqlerr"
)

// Enumerator is the genetic search. Its zero value has PostgreSQL's defaults.
type Enumerator struct {
	// Effort, from 1 to 10, bounds the default PoolSize. Zero means 5.
	Effort int
	// PoolSize is the number of tours. Below 2 it is 2^(n+1) for n relations, kept from 10 to 50 times Effort.
	PoolSize int
	// Generations is the number of children. Zero means as many as the pool has tours.
	Generations int
	// SelectionBias, from 1.5 to 2, is how much likelier than the median tour the fittest is to be a parent.
	// Zero means 2.
	SelectionBias float64
	// Seed, from 0 to 1, fixes the random choices.
	Seed float64
	// Crossover is ERX if nil.
	Crossover Crossover
	// CacheSize is the most sub-joins that are kept. Zero means DefaultCacheSize, and a negative size none.
	// It changes the time and memory of a search, never its result.
	CacheSize int
	// Observer, if not nil, is told of each search when it ends.
	Observer func(Report)
}

// DefaultCacheSize is the number of sub-joins that a search keeps unless told otherwise.
const DefaultCacheSize = 20000

// maxGenes bounds the pool's memory: its tours times their length.
const maxGenes = 50_000_000

// Report describes a finished search.
type Report struct {
	// Leaves are the relations that Tour, the fittest, permutes.
	Leaves []planner.Rel
	Tour   []int
	Winner planner.Rel
	// Generations starts with the random pool.
	Generations            []Generation
	PoolSize               int
	CacheHits, CacheMisses int
}

// Generation has the costs in the pool at one time.
type Generation struct{ Best, Mean float64 }

// Enumerate implements planner.Enumerator.
func (e Enumerator) Enumerate(search *planner.Search) (planner.Rel, error) {
	search.SetName("geqo")
	d := newDecoder(search, cmp.Or(e.CacheSize, DefaultCacheSize))
	size := e.poolSize(len(d.leaves))
	if size*len(d.leaves) > maxGenes {
		return planner.Rel{}, sqlerr.New(sqlerr.ProgramLimitExceeded,
			"geqo_pool_size times the number of relations exceeds the limit of %d", maxGenes)
	}
	random := rand.New(rand.NewPCG(math.Float64bits(e.Seed), 0))
	p, err := randomPool(d, size, random)
	if err != nil {
		return planner.Rel{}, err
	}
	crossover := e.Crossover
	if crossover == nil {
		crossover = ERX
	}
	var history []Generation
	for generation := 0; ; generation++ {
		if e.Observer != nil {
			history = append(history, p.costs())
		}
		if generation == cmp.Or(e.Generations, size) {
			break
		}
		mother, father := p.parents(cmp.Or(e.SelectionBias, 2), random)
		child := crossover(mother, father, random)
		if !isPermutation(child, len(mother)) {
			return planner.Rel{}, sqlerr.New(sqlerr.ExternalRoutineException, "the crossover returned %v, which is not a tour", child)
		}
		if rel, ok := d.decode(child); ok {
			p.offer(child, rel)
		} else if err := search.Err(); err != nil {
			return planner.Rel{}, err
		}
	}
	if e.Observer != nil {
		e.Observer(Report{d.leaves, p.members[0].tour, p.winner, history, size, d.cache.hits, d.cache.misses})
	}
	return p.winner, nil
}

func (e Enumerator) poolSize(relations int) int {
	if e.PoolSize >= 2 {
		return e.PoolSize
	}
	effort := cmp.Or(e.Effort, 5)
	return min(max(1<<min(relations+1, 16), 10*effort), 50*effort)
}

func isPermutation(tour []int, length int) bool {
	seen := make([]bool, length)
	for _, gene := range tour {
		if gene < 0 || gene >= length || seen[gene] {
			return false
		}
		seen[gene] = true
	}
	return len(tour) == length
}
