package querytree

import "slices"

// parts maps what one query level holds directly. This file is the only place that knows where that is.
type parts struct {
	mapper
	// query is applied to the queries of WITH and FROM, and from to each join tree node after its children.
	query func(*Query) *Query
	from  func(FromItem) FromItem
}

// scoped reports whether work changed anything, while keeping the enclosing node's record of that.
func (p *parts) scoped(work func()) bool {
	outer := p.changed
	p.changed = false
	work()
	inner := p.changed
	p.changed = outer || inner
	return inner
}

// changedCopy lets work assign the fields of a copy of node, and returns node itself if none changed.
func changedCopy[T any](p *parts, node *T, work func(*T)) *T {
	if node == nil {
		return nil
	}
	scratch := *node
	if !p.scoped(func() { work(&scratch) }) {
		return node
	}
	return &scratch
}

func (p *parts) subquery(q *Query) *Query {
	if p.query == nil {
		return q
	}
	mapped := p.query(q)
	p.changed = p.changed || mapped != q
	return mapped
}

func (p *parts) level(q *Query) *Query {
	p.changed = false
	with := mapEach(q.With, func(cte *CTE) *CTE {
		return changedCopy(p, cte, func(c *CTE) { c.Query = p.subquery(c.Query) })
	})
	from := mapEach(q.From, p.item)
	where, having, limit, offset := p.one(q.Where), p.one(q.Having), p.one(q.Limit), p.one(q.Offset)
	targets := mapEach(q.Targets, func(t Target) Target {
		t.Expr = p.one(t.Expr)
		return t
	})
	windows := mapEach(q.Windows, func(window *Window) *Window {
		return changedCopy(p, window, func(w *Window) {
			w.Frame.Start.Offset, w.Frame.End.Offset = p.one(w.Frame.Start.Offset), p.one(w.Frame.End.Offset)
		})
	})
	modify := changedCopy(p, q.Modify, p.modify)
	if !p.changed {
		return q
	}
	changed := *q
	changed.With, changed.From, changed.Where, changed.Having = with, from, where, having
	changed.Limit, changed.Offset, changed.Targets, changed.Windows, changed.Modify = limit, offset, targets, windows, modify
	return &changed
}

func (p *parts) modify(m *Modify) {
	assignment := func(a Assignment) Assignment { return Assignment{a.Position, p.one(a.Value)} }
	m.Set = mapEach(m.Set, assignment)
	m.Checks = mapEach(m.Checks, func(c ViewCheck) ViewCheck { return ViewCheck{c.View, p.one(c.Condition)} })
	m.OnConflict = changedCopy(p, m.OnConflict, func(c *OnConflict) {
		c.Set, c.Where = mapEach(c.Set, assignment), p.one(c.Where)
	})
}

func (p *parts) item(original FromItem) FromItem {
	item := original
	switch node := original.(type) {
	case *Join:
		item = changedCopy(p, node, func(j *Join) { j.Left, j.Right, j.On = p.item(j.Left), p.item(j.Right), p.one(j.On) })
	case *FromList:
		item = changedCopy(p, node, func(l *FromList) { l.Items, l.Where = mapEach(l.Items, p.item), p.one(l.Where) })
	case *RangeEntry:
		if source := p.source(node.Source); source != node.Source {
			item = &RangeEntry{Alias: node.Alias, Columns: node.Columns, Source: source, Lateral: node.Lateral}
		}
	}
	if p.from != nil {
		item = p.from(item)
	}
	p.changed = p.changed || item != original
	return item
}

func (p *parts) source(source Source) Source {
	switch source := source.(type) {
	case *SubquerySource:
		return changedCopy(p, source, func(s *SubquerySource) { s.Query = p.subquery(s.Query) })
	case *SetOpSource:
		return changedCopy(p, source, func(s *SetOpSource) { s.Inputs = mapEach(s.Inputs, p.subquery) })
	case *FunctionSource:
		return changedCopy(p, source, func(s *FunctionSource) { s.Calls = p.list(s.Calls) })
	case *ValuesSource:
		return changedCopy(p, source, func(s *ValuesSource) {
			s.Rows = slices.Clone(s.Rows)
			for i, row := range s.Rows {
				s.Rows[i] = p.list(row)
			}
		})
	}
	return source
}

// MapQueryExprs replaces each whole expression of one query level: its targets and conditions, those
// of its join tree, VALUES lists and functions, and so on. It returns q itself if none changed.
func MapQueryExprs(q *Query, apply func(Expr) Expr) *Query {
	return (&parts{mapper: mapper{apply: apply}}).level(q)
}

// Rewriter rewrites a tree at every depth, subqueries included, from the leaves up. Each function that
// is not nil gets a node whose children are done, and returns it or a replacement, which is not revisited.
// Modify.Table is not a node of the join tree.
type Rewriter struct {
	Expr  func(Expr) Expr
	From  func(FromItem) FromItem
	Query func(*Query) *Query
}

// Apply returns the rewritten query, or q itself if nothing changed.
func (r Rewriter) Apply(q *Query) *Query { return r.start().query(q) }

// ApplyExpr is Apply for an expression, which may be nil.
func (r Rewriter) ApplyExpr(e Expr) Expr {
	if e == nil {
		return nil
	}
	return r.start().expr(e)
}

// ApplyFrom is Apply for a join tree.
func (r Rewriter) ApplyFrom(item FromItem) FromItem { return r.start().parts().item(item) }

// rewriting holds a Rewriter's recursion as function values, made once.
type rewriting struct {
	from  func(FromItem) FromItem
	expr  func(Expr) Expr
	query func(*Query) *Query
}

func (w *rewriting) parts() *parts {
	return &parts{mapper: mapper{apply: w.expr}, query: w.query, from: w.from}
}

func (r Rewriter) start() *rewriting {
	w := &rewriting{from: r.From}
	w.expr = func(e Expr) Expr {
		e = MapChildren(e, w.expr)
		if link, ok := e.(*SubLink); ok {
			if q := w.query(link.Query); q != link.Query {
				changed := *link
				changed.Query = q
				e = &changed
			}
		}
		if r.Expr != nil {
			return r.Expr(e)
		}
		return e
	}
	w.query = func(q *Query) *Query {
		q = w.parts().level(q)
		if r.Query != nil {
			return r.Query(q)
		}
		return q
	}
	return w
}

// Visitor sees what a Rewriter would, in the same order, and changes nothing.
type Visitor struct {
	Expr  func(Expr)
	From  func(FromItem)
	Query func(*Query)
}

// Visit walks a query.
func (v Visitor) Visit(q *Query) { v.rewriter().Apply(q) }

// VisitExpr walks an expression, which may be nil.
func (v Visitor) VisitExpr(e Expr) { v.rewriter().ApplyExpr(e) }

// VisitFrom walks a join tree.
func (v Visitor) VisitFrom(item FromItem) { v.rewriter().ApplyFrom(item) }

func (v Visitor) rewriter() Rewriter {
	return Rewriter{Expr: unchanging(v.Expr), From: unchanging(v.From), Query: unchanging(v.Query)}
}

func unchanging[T any](visit func(T)) func(T) T {
	if visit == nil {
		return nil
	}
	return func(node T) T {
		visit(node)
		return node
	}
}
