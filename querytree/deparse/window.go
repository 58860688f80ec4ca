package deparse

import qt "github.com/qopt/qopt/querytree"

func (p *printer) windowCall(e *qt.WindowCall) fragment {
	args := commas(p.arguments(e.Func, e.Args)) + when(len(e.Args) == 0 && e.Func.Aggregate != nil, "*")
	// Outside its query a call's window is unknown.
	window := "?"
	if p.current != nil && e.Window < len(p.current.Windows) {
		window = p.window(p.current, p.current.Windows[e.Window])
	}
	return atom(words(p.functionName(e.Func)+"("+args+")", p.filter(e.Filter), "OVER ("+window+")"))
}

func (p *printer) window(q *qt.Query, w *qt.Window) string {
	key := func(k qt.SortKey) string { return p.text(q.Target(k.Target).Expr) }
	order := each(w.OrderBy, func(k qt.SortKey) string { return p.ordered(key(k), k.Ordering) })
	return words(
		when(len(w.PartitionBy) > 0, "PARTITION BY "+commas(each(w.PartitionBy, key))),
		when(len(order) > 0, "ORDER BY "+commas(order)),
		p.frame(w.Frame))
}

func (p *printer) frame(f qt.Frame) string {
	if f.Mode == qt.FrameRange && f.Start.Kind == qt.UnboundedPreceding && f.End.Kind == qt.CurrentRow && f.Exclude == qt.ExcludeNothing {
		return ""
	}
	bound := func(b qt.FrameBound) string {
		kind := [...]string{"UNBOUNDED PRECEDING", "PRECEDING", "CURRENT ROW", "FOLLOWING", "UNBOUNDED FOLLOWING"}[b.Kind]
		switch {
		case b.Offset == nil:
			return kind
		case f.Mode == qt.FrameRange:
			return p.expr(b.Offset).at(castLevel) + " " + kind
		}
		return p.count(b.Offset) + " " + kind
	}
	return words([...]string{"RANGE", "ROWS", "GROUPS"}[f.Mode], "BETWEEN", bound(f.Start), "AND", bound(f.End),
		[...]string{"", "EXCLUDE CURRENT ROW", "EXCLUDE GROUP", "EXCLUDE TIES"}[f.Exclude])
}
