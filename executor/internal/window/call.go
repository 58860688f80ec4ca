package window

import (
	"cmp"
	"slices"

	"github.com/qopt/qopt/catalog"
	"github.com/qopt/qopt/datum"
	"github.com/qopt/qopt/executor/internal/accumulate"
	"github.com/qopt/qopt/executor/internal/flow"
	"github.com/qopt/qopt/internal/eval"
	"github.com/qopt/qopt/internal/vectors"
	"github.com/qopt/qopt/querytree"
	"github.com/qopt/qopt/sqlerr"
)

// call is a window function or an aggregate over a window.
type call struct {
	builder *flow.Builder
	kind    catalog.WindowKind
	result  datum.Kind
	framed  bool
	// aggregate is nil for a window function.
	aggregate *slidingAggregate

	arguments *accumulate.Arguments
	// args has the arguments of each row of the chunk that passes the call's FILTER.
	args *flow.Store
	// passed, if there is a FILTER, has for each row of the chunk how many before it passed, and then how many did.
	filtered bool
	passed   []int32
	view     flow.View
	out      datum.Vector
}

func newCall(b *flow.Builder, e *querytree.WindowCall, frame *querytree.Frame, layout eval.Layout) *call {
	c := &call{
		builder: b, kind: e.Func.Window, result: e.Result.Kind, filtered: e.Filter != nil,
		arguments: accumulate.NewArguments(b, e.Args, e.Filter, layout),
		args:      flow.NewStore(b.CallSite(e.Args, nil).Args, b.Run.QuietAccount()),
	}
	if e.Func.Aggregate != nil {
		c.aggregate = newSlidingAggregate(b, e, frame, c.args.Columns)
	}
	c.framed = c.aggregate != nil || slices.Contains([]catalog.WindowKind{catalog.FirstValue, catalog.LastValue, catalog.NthValue}, c.kind)
	return c
}

// prepare computes the arguments for a chunk.
func (c *call) prepare(chunk *flow.Store) error {
	c.out.Reset(c.result, chunk.Len)
	c.args.Reset()
	c.passed = c.passed[:0]
	for from := 0; from < chunk.Len; from += vectors.BatchSize {
		batch := c.view.Slice(chunk.Columns, from, chunk.Len)
		if err := cmp.Or(c.builder.Check(), c.arguments.Compute(batch)); err != nil {
			return err
		}
		rows := c.arguments.Rows
		for row, n := int32(0), 0; c.filtered && int(row) < batch.Len; row++ {
			c.passed = append(c.passed, int32(c.args.Len+n))
			n += vectors.Count(n < len(rows) && rows[n] == row)
		}
		if len(rows) > 0 {
			if err := c.args.Append(c.arguments.Columns, rows); err != nil {
				return err
			}
		}
	}
	c.passed = append(c.passed, int32(c.args.Len))
	return nil
}

// inArgs translates rows of the chunk to rows of args.
func (c *call) inArgs(rows span) span {
	if c.filtered {
		return span{int(c.passed[rows.from]), int(c.passed[rows.to])}
	}
	return rows
}

func (c *call) compute(p *partition) error {
	if c.kind == catalog.Ntile {
		return c.ntile(p)
	}
	for row := p.from; row < p.to; row++ {
		value, err := c.valueAt(p, row)
		if err == nil && row%vectors.BatchSize == 0 {
			err = c.builder.Check()
		}
		if err != nil {
			return err
		}
		c.out.Set(row, value)
	}
	return nil
}

func (c *call) valueAt(p *partition, row int) (datum.Value, error) {
	switch c.kind {
	case catalog.RowNumber:
		return datum.IntValue(int64(row - p.from + 1)), nil
	case catalog.Rank:
		return datum.IntValue(int64(p.peers(row).from - p.from + 1)), nil
	case catalog.DenseRank:
		return datum.IntValue(int64(p.group(row) + 1)), nil
	case catalog.PercentRank:
		return datum.FloatValue(float64(p.peers(row).from-p.from) / float64(max(1, p.to-p.from-1))), nil
	case catalog.CumeDist:
		return datum.FloatValue(float64(p.peers(row).to-p.from) / float64(p.to-p.from)), nil
	case catalog.Lag:
		return c.shifted(p, row, -1), nil
	case catalog.Lead:
		return c.shifted(p, row, 1), nil
	case catalog.FirstValue:
		return c.nth(p.frame.pieces(p, row), 1), nil
	case catalog.LastValue:
		pieces := p.frame.pieces(p, row)
		return c.nth(pieces, pieces[0].len()+pieces[1].len()+pieces[2].len()), nil
	case catalog.NthValue:
		n := c.args.Columns[1].Value(row)
		if !n.IsNull() && n.Int() <= 0 {
			return n, sqlerr.New(sqlerr.InvalidArgumentForNthValueFunction, "argument of nth_value must be greater than zero")
		}
		return c.nth(p.frame.pieces(p, row), int(n.Int())), nil
	}
	pieces := p.frame.pieces(p, row)
	for i := range pieces {
		pieces[i] = c.inArgs(pieces[i])
	}
	return c.aggregate.over(pieces, row == p.from)
}

func (s span) len() int { return s.to - s.from }

// shifted is lag or lead.
func (c *call) shifted(p *partition, row, direction int) datum.Value {
	args, distance := c.args.Columns, 1
	if len(args) > 1 {
		if args[1].IsNull(row) {
			return datum.Null()
		}
		distance = int(args[1].Ints[row])
	}
	if target := row + direction*distance; target >= p.from && target < p.to {
		return args[0].Value(target)
	}
	if len(args) > 2 {
		return args[2].Value(row)
	}
	return datum.Null()
}

// nth returns the first argument at a frame's row n, counted from 1, or NULL if there is none.
func (c *call) nth(pieces [3]span, n int) datum.Value {
	for _, piece := range pieces {
		if n >= 1 && n <= piece.len() {
			return c.args.Columns[0].Value(piece.from + n - 1)
		}
		n -= piece.len()
	}
	return datum.Null()
}

// ntile deals the rows into buckets, the larger ones first. It takes their number from the first row that has one.
func (c *call) ntile(p *partition) error {
	first := p.from
	for ; first < p.to && c.args.Columns[0].IsNull(first); first++ {
		c.out.SetNull(first)
	}
	if first == p.to {
		return nil
	}
	buckets, rows := int(c.args.Columns[0].Ints[first]), p.to-p.from
	if buckets <= 0 {
		return sqlerr.New(sqlerr.InvalidArgumentForNtileFunction, "argument of ntile must be greater than zero")
	}
	size, larger := rows/buckets, rows%buckets
	for i := range p.to - first {
		bucket := i / (size + 1)
		if bucket >= larger {
			bucket = (i - larger) / size
		}
		c.out.Ints[first+i] = int64(bucket + 1)
	}
	return nil
}
