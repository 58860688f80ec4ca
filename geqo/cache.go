package geqo

import "github.com/qopt/qopt/planner"

// cache remembers joins by their two inputs. Since a cached join is the very Rel that later joins take as
// an input, a subtree that recurs is found from the leaves up. When half the limit is used the older half
// is dropped, which approximates evicting the least recently used at no cost for each entry.
type cache struct {
	limit         int
	recent, older map[[2]planner.Rel]planner.Rel
	hits, misses  int
}

func (c *cache) join(search *planner.Search, a, b planner.Rel) (planner.Rel, bool) {
	// One order for both spellings of a pair doubles the hits, and keeps ties independent of the cache.
	if b.Leaves().Min() < a.Leaves().Min() {
		a, b = b, a
	}
	key := [2]planner.Rel{a, b}
	joined, found := c.recent[key]
	if found {
		c.hits++
		return joined, joined != planner.Rel{}
	}
	if joined, found = c.older[key]; found {
		c.hits++
	} else {
		c.misses++
		joined, _ = search.Try(a, b)
	}
	if half := c.limit / 2; half > 0 {
		if c.recent == nil || len(c.recent) == half {
			c.recent, c.older = map[[2]planner.Rel]planner.Rel{}, c.recent
		}
		c.recent[key] = joined
	}
	return joined, joined != planner.Rel{}
}
