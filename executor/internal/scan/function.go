package scan

import (
	"slices"

	"github.com/qopt/qopt/catalog"
	"github.com/qopt/qopt/datum"
	"github.com/qopt/qopt/executor/internal/flow"
	"github.com/qopt/qopt/internal/eval"
	"github.com/qopt/qopt/internal/vectors"
	"github.com/qopt/qopt/planner/plan"
	"github.com/qopt/qopt/querytree"
)

// setCall is a call that returns a set, or any other expression as a set of one value.
type setCall struct {
	// function is nil for the latter, whose one argument is the expression.
	function *eval.Function
	args     []eval.Expr
	columns  []*datum.Vector
	values   []datum.Value
	// next is nil once the set has ended.
	next catalog.ValueIterator
	// current is the set's latest value, and NULL after its end.
	current datum.Value
}

// lockstep runs several calls side by side until all have ended.
type lockstep []*setCall

func newLockstep(b *flow.Builder, exprs []querytree.Expr, layout eval.Layout) (calls lockstep) {
	for _, e := range exprs {
		var f *catalog.Function
		var args []querytree.Expr
		switch e := e.(type) {
		case *querytree.Call:
			f, args = e.Func, e.Args
		case *querytree.OpCall:
			f, args = e.Op.Function, e.Args
		}
		call := new(setCall)
		if f != nil && f.ReturnsSet {
			call.function = b.Function(f, b.CallSite(args, e.Type()))
		} else {
			args = []querytree.Expr{e}
		}
		call.args, call.columns, call.values = b.CompileAll(args, layout), make([]*datum.Vector, len(args)), make([]datum.Value, len(args))
		calls = append(calls, call)
	}
	return calls
}

// prepare evaluates the arguments for a batch.
func (calls lockstep) prepare(batch *eval.Batch) error {
	for _, call := range calls {
		if err := eval.Each(call.args, batch, batch.Rows, call.columns); err != nil {
			return err
		}
	}
	return nil
}

// start begins the sets of a prepared row.
func (calls lockstep) start(row int32) (err error) {
	for _, call := range calls {
		args := vectors.Row(call.values, call.columns, int(row))
		if call.function != nil {
			if call.next, err = call.function.Start(args); err != nil {
				return err
			}
			continue
		}
		first := true
		call.next = func() (datum.Value, bool, error) {
			more := first
			first = false
			return args[0], more, nil
		}
	}
	return nil
}

// advance moves each call to its next value, and reports whether any has one.
func (calls lockstep) advance() (bool, error) {
	anyMore := false
	for _, call := range calls {
		if call.next == nil {
			continue
		}
		value, more, err := call.next()
		if err != nil {
			return false, err
		}
		if call.current, anyMore = value, anyMore || more; !more {
			call.current, call.next = datum.Null(), nil
		}
	}
	return anyMore, nil
}

// Function builds the scan of functions in FROM. It streams their rows, and keeps them only if it may be run again.
func Function(site flow.Site, op *plan.FunctionScan) flow.Source {
	types := flow.TypesOf(op.Columns)
	build := func() (flow.Operator, []*datum.Type) {
		s := &functionScan{op: op, types: types, calls: newLockstep(site.Builder, op.Calls, nil), noRow: eval.OneRow(), pace: flow.Pace{Eager: true}}
		s.out.Columns = flow.NewVectors(len(types))
		return s, types
	}
	source := flow.Source{Layout: eval.LayoutOf(op.Columns)}
	if site.Repeated {
		source.Operator = flow.NewSpool(site.Builder, site.Account(), build).NewReader(site.Builder)
	} else {
		source.Operator, _ = build()
	}
	return source
}

type functionScan struct {
	op    *plan.FunctionScan
	types []*datum.Type
	calls lockstep
	noRow *eval.Batch
	pace  flow.Pace
	count int64
	out   eval.Batch
}

func (s *functionScan) Start() error {
	s.count = 0
	s.pace.Reset()
	if err := s.calls.prepare(s.noRow); err != nil {
		return err
	}
	return s.calls.start(0)
}

func (s *functionScan) Next(want int) (*eval.Batch, error) {
	for k, column := range s.out.Columns {
		column.Reset(s.types[k].Kind, 0)
	}
	n := 0
	for limit := min(s.pace.Ask(want), vectors.BatchSize); n < limit; n++ {
		more, err := s.calls.advance()
		if more {
			err = s.appendRow()
		}
		if err != nil {
			return nil, err
		}
		if !more {
			break
		}
	}
	if n == 0 {
		return nil, nil
	}
	s.pace.Saw(n)
	s.out.Len, s.out.Rows = n, vectors.All(n)
	return &s.out, nil
}

// appendRow spreads the calls' current values over the columns.
func (s *functionScan) appendRow() error {
	columns, k := s.out.Columns, 0
	if s.count++; s.op.Ordinality {
		columns[len(columns)-1].Append(datum.IntValue(s.count))
		columns = columns[:len(columns)-1]
	}
	for i, call := range s.calls {
		t := s.op.Calls[i].Type().Underlying()
		fields := len(t.Fields)
		if t == datum.AnyRecord {
			// A column definition list gives the fields, and each later call has one column.
			fields = len(columns) - k - (len(s.calls) - 1 - i)
		} else if t.Class != datum.ClassComposite && fields == 0 {
			columns[k].Append(call.current)
			k++
		}
		for field := range fields {
			value, err := eval.Field(call.current, field, s.types[k])
			if err != nil {
				return err
			}
			columns[k].Append(value)
			k++
		}
	}
	return nil
}

// ProjectSet builds the expansion of each input row by set-returning calls.
func ProjectSet(site flow.Site, op *plan.ProjectSet) flow.Source {
	p := &projectSet{input: site.Streamed(0)}
	p.kept = make([]*datum.Vector, len(p.input.Layout))
	p.positions = site.PositionsAfter(p.input.Layout)
	layout := slices.Clone(p.input.Layout)
	var exprs []querytree.Expr
	for _, call := range op.Calls {
		layout, exprs, p.kinds = append(layout, call.ID), append(exprs, call.Value), append(p.kinds, call.Value.Type().Kind)
	}
	p.calls, p.results = newLockstep(site.Builder, exprs, p.input.Layout), flow.NewVectors(len(exprs))
	return flow.Source{Operator: p, Layout: layout}
}

type projectSet struct {
	input *flow.Stage
	// positions are the input's columns that are read after the expansion, and kept has only those.
	positions []int
	kept      []*datum.Vector
	calls     lockstep
	kinds     []datum.Kind
	pace      flow.Pace

	// unread are the input's rows from the one being expanded, if running.
	unread  datum.Selection
	running bool
	origins []int32
	results []*datum.Vector
	view    flow.View
	out     eval.Batch
}

func (p *projectSet) Start() error {
	p.input.Rescan()
	p.unread, p.running = nil, false
	return nil
}

func (p *projectSet) Next(want int) (*eval.Batch, error) {
	if len(p.unread) == 0 {
		batch, err := p.input.Next(p.pace.AskOne(want))
		if batch == nil || err != nil {
			return nil, err
		}
		if err := p.calls.prepare(batch); err != nil {
			return nil, err
		}
		for _, position := range p.positions {
			p.kept[position] = batch.Columns[position]
		}
		p.unread = batch.Rows
	}
	if err := p.expand(min(want, vectors.BatchSize)); err != nil {
		return nil, err
	}
	p.out.Len, p.out.Rows = len(p.origins), vectors.All(len(p.origins))
	if repeated := p.view.Gather(p.kept, p.origins); repeated != nil {
		p.out.Columns = append(append(p.out.Columns[:0], repeated.Columns...), p.results...)
	}
	return &p.out, nil
}

// expand fills results and origins with up to limit rows.
func (p *projectSet) expand(limit int) (err error) {
	p.origins = p.origins[:0]
	for k, result := range p.results {
		result.Reset(p.kinds[k], 0)
	}
	for len(p.unread) > 0 && len(p.origins) < limit {
		if !p.running {
			if err := p.calls.start(p.unread[0]); err != nil {
				return err
			}
		}
		if p.running, err = p.calls.advance(); err != nil {
			return err
		}
		if !p.running {
			p.unread = p.unread[1:]
			continue
		}
		p.origins = append(p.origins, p.unread[0])
		for k, call := range p.calls {
			p.results[k].Append(call.current)
		}
	}
	return nil
}
