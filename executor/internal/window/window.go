// Package window holds the WindowAgg node. Unless it only ranks, it reads whole partitions, a few at a time,
// and computes each call over a partition into a vector.
package window

import (
	"slices"

	"github.com/qopt/qopt/datum"
	"github.com/qopt/qopt/executor/internal/flow"
	"github.com/qopt/qopt/executor/internal/sorting"
	"github.com/qopt/qopt/internal/eval"
	"github.com/qopt/qopt/internal/vectors"
	"github.com/qopt/qopt/planner/plan"
	"github.com/qopt/qopt/querytree"
)

// Build builds a WindowAgg node.
func Build(site flow.Site, op *plan.WindowAgg) flow.Source {
	if onlyRanks(op) {
		return newRanking(site, op)
	}
	chunks, input := sorting.NewChunks(site, op.PartitionBy)
	w := &window{site: site, chunks: chunks, account: site.Run.QuietAccount()}
	w.partition = partition{orderBy: sorting.NewKeys(site.Builder, input.Layout, input.Types, op.OrderBy)}
	w.partition.frame = newFrame(site.Builder, op, input)
	w.columns = slices.Clone(chunks.Store.Columns)
	layout := slices.Clone(input.Layout)
	for _, binding := range op.Calls {
		c := newCall(site.Builder, binding.Value.(*querytree.WindowCall), &op.Frame, input.Layout)
		w.calls, w.columns, layout = append(w.calls, c), append(w.columns, &c.out), append(layout, binding.ID)
		w.framed = w.framed || c.framed
	}
	return flow.Source{Operator: w, Layout: layout}
}

type window struct {
	site   flow.Site
	chunks *sorting.Chunks
	calls  []*call
	// framed is set if any call depends on the frame.
	framed    bool
	partition partition
	account   flow.Account

	// columns are the chunk's, then the calls' results. Rows before position have been yielded.
	columns  []*datum.Vector
	position int
	view     flow.View
}

func (w *window) Start() error {
	w.chunks.Start()
	w.position = 0
	return w.partition.frame.evaluateOffsets()
}

func (w *window) Next(want int) (*eval.Batch, error) {
	store := w.chunks.Store
	if w.position >= store.Len {
		if err := w.chunks.Next(want); store.Len == 0 || err != nil {
			return nil, err
		}
		if err := w.compute(store); err != nil {
			return nil, err
		}
		w.position = 0
	}
	batch := w.view.Slice(w.columns, w.position, store.Len)
	w.position += batch.Len
	return batch, nil
}

func (w *window) compute(store *flow.Store) error {
	const partitionBytes = 4 * 8
	if err := w.account.Set(int64(store.Len) * (partitionBytes + vectors.ValueBytes*int64(len(w.calls)))); err != nil {
		return err
	}
	for _, c := range w.calls {
		if err := c.prepare(store); err != nil {
			return err
		}
	}
	w.chunks.Starts = append(w.chunks.Starts, int32(store.Len))
	p, starts := &w.partition, w.chunks.Starts
	for i := range len(starts) - 1 {
		p.reset(store.Columns, int(starts[i]), int(starts[i+1]))
		if w.framed {
			if err := p.frame.locate(p); err != nil {
				return err
			}
		}
		for _, c := range w.calls {
			if err := c.compute(p); err != nil {
				return err
			}
		}
	}
	return w.site.Check()
}

// partition is rows from to to-1 of a chunk.
type partition struct {
	orderBy sorting.Keys
	frame   *frame

	columns  []*datum.Vector
	from, to int
	// peerStarts has the first row of each group of peers, and then to. It is computed on demand.
	peerStarts []int
	peerGroups []int32
}

func (p *partition) reset(columns []*datum.Vector, from, to int) {
	p.columns, p.from, p.to, p.peerStarts = columns, from, to, p.peerStarts[:0]
}

// group returns the number of a row's group of peers.
func (p *partition) group(row int) int {
	if len(p.peerStarts) == 0 {
		p.findPeers()
	}
	return int(p.peerGroups[row-p.from])
}

func (p *partition) findPeers() {
	p.peerGroups = vectors.Sized(p.peerGroups, p.to-p.from)
	for row := p.from; row < p.to; row++ {
		if row == p.from || p.orderBy.Compare(p.columns, int32(row-1), p.columns, int32(row)) != 0 {
			p.peerStarts = append(p.peerStarts, row)
		}
		p.peerGroups[row-p.from] = int32(len(p.peerStarts) - 1)
	}
	p.peerStarts = append(p.peerStarts, p.to)
}

// span is rows from to to-1.
type span struct{ from, to int }

func (p *partition) peers(row int) span {
	group := p.group(row)
	return span{p.peerStarts[group], p.peerStarts[group+1]}
}
