package paths

import (
	"slices"

	"github.com/qopt/qopt/planner/internal/cost"
	"github.com/qopt/qopt/planner/plan"
	"github.com/qopt/qopt/querytree"
)

// above returns a node that passes on its input's columns, with its input's figures.
func above(input *plan.Node, op plan.Operator) *plan.Node {
	node := &plan.Node{
		Op: op, Inputs: []*plan.Node{input}, Output: make([]querytree.Binding, len(input.Output)),
		StartupCost: input.StartupCost, TotalCost: input.TotalCost, Rows: input.Rows, Width: input.Width,
	}
	for i, binding := range input.Output {
		column := querytree.Column{ID: binding.ID, Type: binding.Value.Type(), Modifier: querytree.ModifierOf(binding.Value)}
		node.Output[i] = querytree.Binding{ID: binding.ID, Value: column.Ref()}
	}
	return node
}

// costed is above for a node that adds work of its own, under a name for the reasons.
func (l *Level) costed(input *plan.Node, op plan.Operator, c cost.Cost, work string) *plan.Node {
	node := above(input, op)
	node.StartupCost, node.TotalCost = c.Startup, c.Total
	if l.statement.Why {
		node.Why = &plan.Why{Costs: costParts(cost.Parts{{Name: work, Cost: c.Total - input.TotalCost}}, c.Total)}
	}
	return node
}

// sorted puts a Sort on a node.
func (l *Level) sorted(input *plan.Node, keys []plan.SortKey, limit float64) *plan.Node {
	c := l.settings.Sorted(cost.Cost{Total: input.TotalCost}, input.Rows, input.Width, limit)
	return l.costed(input, &plan.Sort{Keys: keys}, c, "rows sorted")
}

// computesInPlace reports whether PostgreSQL would compute further outputs in the node itself.
func computesInPlace(node *plan.Node) bool {
	switch node.Op.(type) {
	case *plan.Append, *plan.MergeAppend, *plan.Sort, *plan.Unique, *plan.Materialize:
		return false
	}
	return true
}

// finishNode gives a path's node its output and reasons, and a Result on top if some clauses are gates.
func (p *Path) finishNode(node *plan.Node, clauses []*clause) *plan.Node {
	node.Output = passOn(p.rel.columns)
	node.Why = p.reasons()
	if gates := keep(clauses, func(c *clause) bool { return c.gate }); gates != nil {
		return above(node, &plan.Result{OneTimeFilter: inCostOrder(gates)})
	}
	return node
}

// perRow returns the conditions of the clauses that are no gates, in the order of testing.
func perRow(clauses []*clause) []querytree.Expr {
	return inCostOrder(keep(clauses, func(c *clause) bool { return !c.gate }))
}

// finishScan is finishNode for a scan that tests the clauses. It marks the columns that the scan need not read.
func (p *Path) finishScan(node *plan.Node, clauses []*clause) *plan.Node {
	node.Filter = perRow(clauses)
	top := p.finishNode(node, clauses)
	s, scan := p.rel.source, node.Scanned()
	node.Expressions(func(e querytree.Expr) {
		s.level.eachColumn(e, func(c *column) {
			if c.source == s && c.position >= 0 {
				scan.Columns[c.position].ID = c.ID
			}
		})
	})
	return top
}

// scan describes the source with no column read yet.
func (s *source) scan() plan.Scan {
	columns := slices.Clone(s.entry.Columns)
	for i := range columns {
		columns[i].ID = 0
	}
	return plan.Scan{Alias: s.entry.Alias, Columns: columns}
}

func (s *source) tableScan() plan.TableScan {
	return plan.TableScan{Scan: s.scan(), Table: s.table, RowID: s.entry.Source.(*querytree.TableSource).RowID}
}

// buildEmpty makes the plan of a relation with no rows.
func buildEmpty(p *Path) *plan.Node {
	node := p.Node(&plan.Result{OneTimeFilter: []querytree.Expr{querytree.NewBool(false)}})
	for _, c := range p.rel.columns {
		node.Output = append(node.Output, querytree.Binding{ID: c.ID, Value: querytree.NewNull(c.Type)})
	}
	return node
}
