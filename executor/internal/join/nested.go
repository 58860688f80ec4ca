package join

import (
	"slices"

	"github.com/qopt/qopt/datum"
	"github.com/qopt/qopt/executor/internal/flow"
	"github.com/qopt/qopt/executor/internal/scan"
	"github.com/qopt/qopt/internal/eval"
	"github.com/qopt/qopt/internal/storage"
	"github.com/qopt/qopt/internal/vectors"
	"github.com/qopt/qopt/planner/plan"
)

// NestedLoop builds a nested loop.
func NestedLoop(site flow.Site, op *plan.NestedLoop) flow.Source {
	outer, node := site.Streamed(0), site.Node.Inputs[1]
	in, batched := indexInner(site.Builder, node, outer.Layout)
	switch innerOp := node.Op.(type) {
	case *plan.Memoize:
		in, batched = memoizedInner(site, innerOp, outer.Layout), true
	case *plan.Materialize:
		// Reading all of it at once must not do what stopping early would have spared.
		readsAll := !site.Partial && (!kindOf(&op.Join).firstOnly || site.HarmlessNode(node))
		if batched = readsAll && len(op.Params) == 0 && passesInputOn(node); batched {
			in = materializedInner(site, node)
		}
	}
	if batched {
		return newJoiner(site, &op.Join, outer, in).source()
	}
	return rescanning(site, op, outer)
}

func passesInputOn(node *plan.Node) bool {
	return len(node.Filter) == 0 && flow.OnlyPassesColumns(node, flow.OutputLayout(node.Inputs[0]))
}

func indexInner(b *flow.Builder, node *plan.Node, outer eval.Layout) (inner, bool) {
	lookup := scan.NewLookup(b, node, outer)
	if lookup == nil {
		return inner{}, false
	}
	return inner{locator: indexLocator{lookup}, layout: lookup.Layout, residual: lookup.Residual, filter: node.Filter, actual: lookup.Actual}, true
}

type indexLocator struct{ *scan.Lookup }

func (l indexLocator) open() error              { return nil }
func (l indexLocator) columns() []*datum.Vector { return l.Columns }
func (l indexLocator) state() innerState        { return innerState{} }

func (l indexLocator) locate(outer *eval.Batch, rows datum.Selection, spans []storage.Span, _ int) (scan.Located, error) {
	return l.Locate(outer, rows, spans)
}

// Materialize builds a node that keeps its input's rows.
func Materialize(site flow.Site) flow.Source {
	spool, layout := newSpool(site)
	return flow.Source{Operator: spool.NewReader(site.Builder), Layout: layout}
}

func newSpool(site flow.Site) (spool *flow.Spool, layout eval.Layout) {
	spool = flow.NewSpool(site.Builder, site.Account(), func() (flow.Operator, []*datum.Type) {
		input := site.Streamed(0)
		layout = input.Layout
		return flow.Passthrough{Stage: input}, input.Types
	})
	return spool, layout
}

func materializedInner(join flow.Site, node *plan.Node) inner {
	l := &materializedLocator{site: join.SiteOf(node, flow.Use{Repeated: join.Repeated})}
	in := inner{locator: l, actual: l.site.Actual}
	l.spool, in.layout = newSpool(l.site)
	return in
}

// materializedLocator makes every inner row a candidate for every outer row.
type materializedLocator struct {
	site  flow.Site
	spool *flow.Spool
}

func (l *materializedLocator) open() error {
	defer l.site.Charge(l.site.Actual, l.site.Now())
	return l.spool.Complete()
}

func (l *materializedLocator) columns() []*datum.Vector { return l.spool.Store.Columns }
func (l *materializedLocator) state() innerState        { return innerState{} }

func (l *materializedLocator) locate(_ *eval.Batch, rows datum.Selection, spans []storage.Span, _ int) (scan.Located, error) {
	l.site.Actual.Loops += int64(len(rows))
	if l.spool.Store.Len == 0 {
		return scan.Located{Covered: len(rows)}, nil
	}
	for _, row := range rows {
		spans[row] = storage.Span{To: l.spool.Store.Len}
	}
	return scan.Located{Covered: len(rows), Found: rows}, nil
}

// rescanner is a nested loop that runs its inner side, and its join filter, with the outer row as parameters.
type rescanner struct {
	kind
	site                 flow.Site
	outer, inner         *flow.Stage
	params               *flow.Bindings
	filter               eval.Filter
	output               output
	nulls                *eval.Batch
	outerPace, innerPace flow.Pace

	batch *eval.Batch
	// unread are the outer batch's rows from the current one, whose inner side has started if running.
	unread           datum.Selection
	running, matched bool
}

func rescanning(site flow.Site, op *plan.NestedLoop, outer *flow.Stage) flow.Source {
	r := &rescanner{kind: kindOf(&op.Join), site: site, outer: outer, outerPace: site.JoinPace(), nulls: eval.OneRow()}
	node := site.Node.Inputs[1]
	r.params = site.BindColumns(outer.Layout, func() {
		r.inner = site.Stage(node, flow.Use{Partial: site.Partial || r.firstOnly, Repeated: true})
		r.filter = site.Filter(op.JoinFilter, r.inner.Layout)
	})
	r.innerPace.Eager = (site.Partial || r.firstOnly) && site.HarmlessNode(node) && flow.Harmless(op.JoinFilter...)
	r.output = newOutput(site, outer, r.inner.Layout)
	if r.keepsOuter {
		r.nulls.Columns = flow.NewVectors(len(r.inner.Types))
		for i, t := range r.inner.Types {
			vectors.Fill(r.nulls.Columns[i], t.Kind, 1, r.nulls.Rows, datum.Null())
		}
	}
	return flow.Source{Operator: flow.Compact(site.Builder, r), Layout: slices.Concat(outer.Layout, r.inner.Layout)}
}

func (r *rescanner) Start() error {
	r.outer.Rescan()
	r.outerPace.Reset()
	r.unread, r.running = nil, false
	return nil
}

func (r *rescanner) Next(want int) (_ *eval.Batch, err error) {
	if len(r.unread) == 0 {
		if r.batch, err = r.outer.Next(r.outerPace.AskOne(want)); r.batch == nil || err != nil {
			return nil, err
		}
		r.unread = r.batch.Rows
		r.outerPace.Saw(len(r.unread))
	}
	row := r.unread[0]
	if r.running {
		r.params.Resume()
	} else {
		r.params.Set(r.batch, row)
		r.inner.Rescan()
		r.innerPace.Reset()
		r.running, r.matched = true, false
	}
	if r.firstOnly {
		want = 1
	}
	batch, rows, err := r.nextMatches(want)
	if err != nil {
		return nil, err
	}
	if batch == nil || r.firstOnly {
		r.unread, r.running = r.unread[1:], false
	}
	switch {
	case batch != nil && r.keepsMatched:
		r.matched = true
		return r.output.beside(r.batch, row, batch, rows), nil
	case batch == nil && !r.matched && r.keepsOuter:
		return r.output.beside(r.batch, row, r.nulls, r.nulls.Rows), nil
	}
	return r.output.sized(0), nil
}

// nextMatches returns the current outer row's next matches, or a nil batch if there are no more.
func (r *rescanner) nextMatches(want int) (*eval.Batch, datum.Selection, error) {
	for {
		batch, err := r.inner.Next(r.innerPace.Ask(want))
		if batch == nil || err != nil {
			return nil, nil, err
		}
		r.innerPace.Saw(len(batch.Rows))
		rows, err := eval.Apply(r.filter, batch, batch.Rows)
		tested := len(batch.Rows)
		if r.firstOnly && len(rows) > 0 {
			rows, tested = rows[:1], len(vectors.Before(batch.Rows, rows[0]))+1
			r.inner.Unread(len(batch.Rows) - tested)
		}
		r.site.Actual.RemovedByJoinFilter += int64(tested - len(rows))
		if len(rows) > 0 || err != nil {
			return batch, rows, err
		}
	}
}
