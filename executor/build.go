package executor

import (
	"github.com/qopt/qopt/executor/internal/flow"
	"github.com/qopt/qopt/planner/plan"
	"github.com/qopt/qopt/sqlerr"
)

func (p *Program) buildStatement(statement *plan.Statement) {
	p.root = p.builder.Stage(statement.Root, flow.Use{Partial: p.partial})
}

// build makes the operator of a node.
func (p *Program) build(site flow.Site) flow.Source {
	if op, ok := site.Node.Op.(*plan.Modify); ok {
		return p.modify(site, op)
	}
	site.Fail(sqlerr.Unsupported("running a %T", site.Node.Op))
	return flow.Source{}
}
