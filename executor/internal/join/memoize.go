package join

import (
	"github.com/qopt/qopt/datum"
	"github.com/qopt/qopt/executor/internal/flow"
	"github.com/qopt/qopt/executor/internal/hashtable"
	"github.com/qopt/qopt/executor/internal/scan"
	"github.com/qopt/qopt/internal/eval"
	"github.com/qopt/qopt/internal/storage"
	"github.com/qopt/qopt/internal/vectors"
	"github.com/qopt/qopt/planner/plan"
)

// memoLocator caches the inner rows for each value of the keys, and fetches only those of new values.
type memoLocator struct {
	site  flow.Site
	watch *flow.Watch
	keys  []eval.Expr
	// fetch appends the inner rows of each outer row in turn, and counts them at that row's position.
	fetch func(outer *eval.Batch, rows datum.Selection) error

	table *hashtable.Table
	rows  *flow.Store
	// The rows of key id are starts[id] to starts[id+1]-1.
	starts []int
	budget int64

	counts []int
	values []*datum.Vector
	found  datum.Selection
}

func memoizedInner(join flow.Site, op *plan.Memoize, outer eval.Layout) inner {
	const largestCache = 256 << 20
	node := join.Node.Inputs[1]
	l := &memoLocator{site: join.SiteOf(node, flow.Use{}), budget: largestCache, values: make([]*datum.Vector, len(op.Keys))}
	if limit := join.Run.MemoryLimit; limit > 0 {
		l.budget = min(l.budget, limit/8)
	}
	source := node.Inputs[0]
	if !passesInputOn(node) {
		source = &plan.Node{Op: &plan.Result{}, Inputs: node.Inputs, Filter: node.Filter, Output: node.Output}
	}
	l.watch = join.Watch(func() {
		l.keys = join.CompileAll(op.Keys, outer)
		if in, batched := indexInner(join.Builder, source, outer); batched {
			l.fetch = l.fromIndex(newPairer(l.site, outer, in, nil), flow.OutputLayout(source))
		} else {
			l.fetch = l.byRescanning(source, outer)
		}
	})
	// Keys are told apart unless they are identical, which is right whether or not the plan demands it.
	types, equalities := make([]*datum.Type, len(op.Keys)), make([]*eval.Equality, len(op.Keys))
	for i, key := range op.Keys {
		types[i], equalities[i] = key.Type(), eval.IdentityEquality(key.Type())
	}
	l.table, l.rows = hashtable.New(join.Run, types, equalities, join.Node.Inputs[0].Rows), flow.NewStore(flow.OutputTypes(source), l.site.Account())
	return inner{locator: l, layout: flow.OutputLayout(source), actual: l.site.Actual}
}

func (l *memoLocator) fromIndex(p *pairer, kept eval.Layout) func(*eval.Batch, datum.Selection) error {
	columns := make([]*datum.Vector, len(kept))
	for i, id := range kept {
		if position := p.inner.layout.Position(id); position >= 0 {
			columns[i] = p.inner.columns()[position]
		}
	}
	return func(outer *eval.Batch, rows datum.Selection) error {
		for len(rows) > 0 {
			covered, err := p.locate(outer, rows, flow.All)
			for rows = rows[len(covered):]; err == nil && len(p.active) > 0; {
				var found pairs
				if found, err = p.next(vectors.BatchSize); err == nil {
					err = l.rows.Append(columns, found.inner)
				}
				for _, row := range found.outer {
					l.counts[row]++
				}
			}
			if err != nil {
				return err
			}
		}
		return nil
	}
}

func (l *memoLocator) byRescanning(source *plan.Node, layout eval.Layout) func(*eval.Batch, datum.Selection) error {
	var input *flow.Stage
	params := l.site.BindColumns(layout, func() { input = l.site.Stage(source, flow.Use{Repeated: true}) })
	return func(outer *eval.Batch, rows datum.Selection) error {
		for _, row := range rows {
			before := l.rows.Len
			params.Set(outer, row)
			if err := input.Drain(l.rows.Add); err != nil {
				return err
			}
			l.counts[row] = l.rows.Len - before
		}
		return nil
	}
}

func (l *memoLocator) open() error {
	if l.watch.Stale() {
		l.forget()
	}
	return nil
}

func (l *memoLocator) forget() {
	l.table.Reset()
	l.rows.Reset()
	l.starts = append(l.starts[:0], 0)
}

func (l *memoLocator) columns() []*datum.Vector { return l.rows.Columns }
func (l *memoLocator) state() innerState        { return innerState{} }

func (l *memoLocator) locate(outer *eval.Batch, rows datum.Selection, spans []storage.Span, _ int) (scan.Located, error) {
	defer l.site.Charge(l.site.Actual, l.site.Now())
	if l.rows.Bytes()+l.table.Bytes() > l.budget {
		l.forget()
	}
	if err := eval.Each(l.keys, outer, rows, l.values); err != nil {
		return scan.Located{}, err
	}
	ids, misses, err := l.table.Insert(l.values, outer.Len, rows)
	if err == nil && len(misses) > 0 {
		l.counts = vectors.Sized(l.counts, outer.Len)
		clear(l.counts)
		err = l.fetch(outer, misses)
	}
	if err != nil {
		return scan.Located{}, err
	}
	for _, row := range misses {
		l.starts = append(l.starts, l.starts[len(l.starts)-1]+l.counts[row])
	}
	for _, row := range rows {
		spans[row] = storage.Span{From: l.starts[ids[row]], To: l.starts[ids[row]+1]}
	}
	actual := l.site.Actual
	actual.Loops += int64(len(rows))
	actual.CacheMisses += int64(len(misses))
	actual.CacheHits += int64(len(rows) - len(misses))
	return scan.Located{Covered: len(rows), Found: scan.NonEmpty(spans, rows, &l.found)}, nil
}
