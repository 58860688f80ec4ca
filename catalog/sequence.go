package catalog

import (
	"sync"

	"github.com/qopt/qopt/datum"
	"github.com/qopt/qopt/sqlerr"
)

// Sequence is a sequence's definition and its counter.
type Sequence struct {
	// Type is smallint, integer or bigint.
	Type                       *datum.Type
	Start, Increment, Min, Max int64
	Cycle                      bool
	// Owner is the table, if any, whose column at OwnerColumn the sequence is dropped with.
	Owner       ID
	OwnerColumn int
	// Counter is shared by all versions of the catalog, since a rollback does not undo nextval.
	Counter *Counter
}

// Counter is the state of a sequence. It is safe for concurrent use.
type Counter struct {
	mutex  sync.Mutex
	last   int64
	called bool
}

// Set makes value the last one given out if called, and otherwise the next.
func (c *Counter) Set(value int64, called bool) {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	c.last, c.called = value, called
}

// Get returns what Set would need to restore the present state.
func (c *Counter) Get() (value int64, called bool) {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	return c.last, c.called
}

// Next advances the sequence, whose name is for the error.
func (s *Sequence) Next(name string) (int64, error) {
	c := s.Counter
	c.mutex.Lock()
	defer c.mutex.Unlock()
	if !c.called {
		c.called = true
		return c.last, nil
	}
	next, ascending := c.last+s.Increment, s.Increment > 0
	if overflowed := (next > c.last) != ascending; overflowed || next > s.Max || next < s.Min {
		end, limit, restart := "minimum", s.Min, s.Max
		if ascending {
			end, limit, restart = "maximum", s.Max, s.Min
		}
		if !s.Cycle {
			return 0, sqlerr.New(sqlerr.SequenceGeneratorLimitExceeded,
				`nextval: reached %s value of sequence "%s" (%d)`, end, name, limit)
		}
		next = restart
	}
	c.last = next
	return next, nil
}
