package paths

import (
	"math"
	"slices"

	"github.com/qopt/qopt/planner/plan"
	"github.com/qopt/qopt/planner/relset"
	"github.com/qopt/qopt/querytree"
	"github.com/qopt/qopt/selectivity"
)

// sizeAppend sizes a source as the sum of its children. Widths are means over the rows.
func (l *Level) sizeAppend(s *source) {
	l.expand(s)
	for _, child := range s.children {
		l.sizeSource(child)
	}
	s.children = slices.DeleteFunc(s.children, func(child *source) bool { return child.empty })
	if len(s.children) == 0 {
		s.markEmpty()
		return
	}
	for _, child := range s.children {
		s.Rows += child.Rows
	}
	mean := func(width func(child *source) int) int {
		bytes := 0.0
		for _, child := range s.children {
			bytes += float64(width(child)) * child.Rows
		}
		return int(math.RoundToEven(bytes / s.Rows))
	}
	s.Width = mean(func(child *source) int { return child.Width })
	for i, c := range s.columns {
		c.width = mean(func(child *source) int { return l.Width(child.kin.outputs[i]) })
	}
	s.statistics.Tuples = s.Rows
	if s.projectedTable() != nil && len(s.children) == 1 {
		s.statistics.Tuples = s.children[0].statistics.Tuples
	}
	s.derivation.Note(selectivity.Arithmetic, "the sum of %s inputs = %s", float64(len(s.children)), s.derivation.Result(s.Rows))
}

// appendOf holds the children's paths that an Append or a Merge Append reads.
type appendOf []*Path

// addAppendPaths combines the children's paths: the cheapest, those of each order, and those of each parameterization.
func (l *Level) addAppendPaths(s *source) {
	var orders []Order
	var outers []relset.Set
	for _, child := range s.children {
		l.addScanPaths(child)
		for _, p := range child.Paths {
			if len(p.Order) > 0 && !slices.ContainsFunc(orders, func(o Order) bool { return slices.Equal(o, p.Order) }) {
				orders = append(orders, p.Order)
			}
			if p.param != nil && !slices.Contains(outers, p.param.outer) {
				outers = append(outers, p.param.outer)
			}
		}
	}
	if s.lateral.IsEmpty() {
		s.offer(l.appendPath(s, s.pick(func(child *source) *Path { return child.cheapest }), nil, appendStep))
		for _, order := range orders {
			l.addOrderedAppends(s, order)
		}
	}
	for _, outer := range outers {
		s.offer(l.appendPath(s, s.pick(func(child *source) *Path { return l.cheapestWith(child, outer) }), nil, appendStep))
	}
}

func (s *source) pick(choose func(child *source) *Path) appendOf {
	inputs := make(appendOf, len(s.children))
	for i, child := range s.children {
		inputs[i] = choose(child)
	}
	return inputs
}

// addOrderedAppends offers the paths of an order that are best for the first row, for all rows, and for those wanted.
func (l *Level) addOrderedAppends(s *source, order Order) {
	partitioning := l.partitionColumns(s)
	forward := s.followsPartitions(partitioning, order, false)
	backward := !forward && s.followsPartitions(partitioning, order, true)
	criteria := []func(a, b *Path) int{byStartup, byTotal}
	if l.goal.Fraction > 0 {
		criteria = append(criteria, byShare(1/l.goal.Fraction))
	}
	for _, compare := range criteria {
		inputs := s.pick(func(child *source) *Path {
			if p := child.bestOrdered(order, compare); p != nil {
				return p
			}
			return child.cheapest
		})
		if backward {
			slices.Reverse(inputs)
		}
		kind := mergeAppendStep
		if forward || backward {
			kind = appendStep
		}
		s.offer(l.appendPath(s, inputs, order, kind))
	}
}

// cheapestWith returns a child's best path with exactly these parameters. A path with fewer gets the further
// clauses as filters, so that all children yield what the parent promises.
func (l *Level) cheapestWith(child *source, outer relset.Set) *Path {
	usable := keep(child.Paths, func(p *Path) bool { return p.required().SubsetOf(outer) })
	if best := slices.MinFunc(usable, byTotal); best.required() == outer {
		return best
	}
	for i, p := range usable {
		if p.required() != outer {
			usable[i] = l.reparameterize(child, p, outer)
		}
	}
	return slices.MinFunc(usable, byTotal)
}

func (l *Level) reparameterize(s *source, p *Path, outer relset.Set) *Path {
	switch how := p.Builder.(type) {
	case *indexScan:
		return l.indexPath(s, new(*how), p.Order, outer)
	case *bitmap:
		return l.bitmapPath(s, how, outer)
	}
	if p.step == subqueryScanStep {
		return l.subqueryScan(s, p.outer, outer)
	}
	return l.plainScan(s, outer)
}

// appendPath returns the path that reads the inputs in turn or merges them. One that lacks the order is sorted.
func (l *Level) appendPath(s *source, inputs appendOf, order Order, kind step) *Path {
	p := s.newPath(kind, l.appendParam(s, inputs), inputs)
	p.Order = order
	rows := 0.0
	for i, input := range inputs {
		c := input.Cost
		if !input.Order.Satisfies(order) {
			sorted := input.Rows
			if kind == mergeAppendStep {
				// PostgreSQL 15 charges for the rows before the child's conditions here.
				sorted = input.rel.source.statistics.Tuples
			}
			c = l.settings.Sorted(c, sorted, input.Width, l.appendLimit())
		}
		if i == 0 || order != nil {
			p.Startup += c.Startup
		}
		p.Total += c.Total
		rows += input.Rows
	}
	switch {
	case len(inputs) == 1:
		p.outer = inputs[0]
		if order == nil {
			p.Order = inputs[0].Order
		}
	case kind == mergeAppendStep:
		p.Cost = p.Then(l.settings.MergeAppend(len(inputs), rows, p.parts))
	default:
		p.Total += l.settings.Append(rows, p.parts)
	}
	return p
}

// appendLimit returns the most rows that are wanted of a child, or 0.
func (l *Level) appendLimit() float64 {
	if len(l.sources) > 1 {
		return 0
	}
	return l.goal.Limit
}

func (l *Level) appendParam(s *source, inputs appendOf) *parameterization {
	outer := inputs[0].required()
	if param := s.findParam(outer); param != nil || outer.IsEmpty() {
		return param
	}
	param := &parameterization{outer: outer, clauses: s.movableClauses(outer), derivation: l.newDerivation()}
	for _, input := range inputs {
		param.rows += input.Rows
	}
	param.derivation.Note(selectivity.Arithmetic, "the sum of %s inputs = %s", float64(len(inputs)), param.rows)
	return s.addParam(param)
}

// Build implements Builder.
func (inputs appendOf) Build(p *Path) *plan.Node {
	s, l := p.rel.source, p.rel.level
	// The columns, and any further expressions to sort by, are laid out on a node that stands for the parent.
	layout, keys := &plan.Node{Output: passOn(s.columns)}, []plan.SortKey(nil)
	if p.step == mergeAppendStep || !all(inputs, func(input *Path) bool { return input.Order.Satisfies(p.Order) }) {
		layout, keys = l.SortKeys(layout, p.Order)
	}
	columns := make([]querytree.Column, len(layout.Output))
	for i, binding := range layout.Output {
		columns[i] = querytree.Column{ID: binding.ID, Type: binding.Value.Type()}
		if i < len(s.columns) {
			columns[i] = s.columns[i].Column
		}
	}
	parent := ""
	if s.table != nil {
		parent = s.entry.Alias
	}
	kept := l.withoutRefutedPartitions(s, inputs)
	removed := len(inputs) - len(kept)
	node := p.Node(&plan.Append{Columns: columns, Parent: parent, Removed: removed})
	if p.step == mergeAppendStep {
		node.Op = &plan.MergeAppend{Columns: columns, Keys: keys, Parent: parent, Removed: removed}
	}
	for _, input := range kept {
		child := l.buildChild(input, layout.Output)
		if !input.Order.Satisfies(p.Order) {
			child = l.sorted(child, childKeys(keys, layout.Output, child.Output), l.appendLimit())
		}
		node.Inputs = append(node.Inputs, child)
	}
	return p.finishNode(node, nil)
}

// buildChild makes a child's plan, with its values of the parent's outputs by position.
func (l *Level) buildChild(p *Path, outputs []querytree.Binding) *plan.Node {
	node := p.Plan()
	node.Output = make([]querytree.Binding, len(outputs))
	for i, output := range outputs {
		value := p.rel.source.local(output.Value)
		c := l.columnOf(value)
		if c != nil && !slices.ContainsFunc(node.Output, func(b querytree.Binding) bool { return b.ID == c.ID }) {
			node.Output[i] = querytree.Binding{ID: c.ID, Value: value}
		} else {
			node.Output[i] = querytree.Binding{ID: l.statement.IDs.Next(), Value: value}
		}
	}
	return node
}

func childKeys(keys []plan.SortKey, parent, child []querytree.Binding) []plan.SortKey {
	own := slices.Clone(keys)
	for i, key := range keys {
		own[i].Column = child[slices.IndexFunc(parent, func(b querytree.Binding) bool { return b.ID == key.Column })].ID
	}
	return own
}
