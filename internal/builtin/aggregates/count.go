package aggregates

import (
	"github.com/qopt/qopt/catalog"
	"github.com/qopt/qopt/datum"
	"github.com/qopt/qopt/internal/builtin/define"
)

func registerCounts(r *define.Registry) {
	counting := func(transition string) spec {
		return spec{transition: transition, combine: "int8pl", initial: "0", accumulator: func(*catalog.Call) catalog.Accumulator { return new(counter) }}
	}
	enter(r, "count() int8 support=int8inc_support", counting("int8inc"))
	enter(r, "count(any) int8 support=int8inc_support", counting("int8inc_any"))
	enter(r, "regr_count(float8, float8) int8", counting("int8inc_float8_float8"))
}

// counter counts the rows in which no argument is NULL.
type counter struct {
	nullFilter
	counts []int64
}

func (c *counter) Resize(groups int) { c.counts = resized(c.counts, groups) }

func (c *counter) Add(groups []int32, args []*datum.Vector, rows datum.Selection) error {
	rows = c.present(args, rows)
	if groups == nil {
		c.counts[0] += int64(len(rows))
		return nil
	}
	counts := c.counts
	for _, i := range rows {
		counts[groups[i]]++
	}
	return nil
}

func (c *counter) Result(group int) (datum.Value, error) { return datum.IntValue(c.counts[group]), nil }

func (c *counter) Merge(other catalog.Accumulator, groups []int32) error {
	for g, count := range other.(*counter).counts {
		c.counts[groups[g]] += count
	}
	return nil
}

func (c *counter) Remove(args []*datum.Vector, rows datum.Selection) (bool, error) {
	c.counts[0] -= int64(len(c.present(args, rows)))
	return true, nil
}
