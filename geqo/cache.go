package geqo

import (
	"math/bits"

	"github.com/qopt/qopt/planner"
)

// subjoin is a Rel with a number that no other of its search has. The zero value stands for an illegal join.
type subjoin struct {
	rel planner.Rel
	id  uint64
}

// cache remembers joins by their two inputs. Since a cached join is the very one that later joins take as
// an input, a subtree that recurs is found from the leaves up. Each pair has one slot, and evicts what is there.
type cache struct {
	compute      func(a, b planner.Rel) (planner.Rel, bool)
	slots        []slot
	lastID       uint64
	hits, misses int
}

type slot struct {
	a, b   uint64
	joined subjoin
}

func (c *cache) number(rel planner.Rel) subjoin {
	c.lastID++
	return subjoin{rel, c.lastID}
}

func (c *cache) join(a, b subjoin) (subjoin, bool) {
	s := &slot{}
	if len(c.slots) > 0 {
		const golden = 0x9e3779b97f4a7c15
		at, _ := bits.Mul64((a.id*golden^b.id)*golden, uint64(len(c.slots)))
		s = &c.slots[at]
	}
	if s.a == a.id && s.b == b.id {
		c.hits++
		return s.joined, s.joined.id != 0
	}
	c.misses++
	*s = slot{a: a.id, b: b.id}
	if rel, ok := c.compute(a.rel, b.rel); ok {
		s.joined = c.number(rel)
	}
	return s.joined, s.joined.id != 0
}
