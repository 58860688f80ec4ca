package executor

import (
	"github.com/qopt/qopt/executor/internal/flow"
	"github.com/qopt/qopt/planner/plan"
	"github.com/qopt/qopt/sqlerr"
)

// writeState is what one execution has written. Each execution starts with the zero value.
type writeState struct {
	// affected counts the rows that the statement's root changed.
	affected int64
}

// finish is called once, after every Modify node has run to its end.
func (w *writeState) finish() error { return nil }

func (p *Program) modify(site flow.Site, op *plan.Modify) flow.Source {
	site.Fail(sqlerr.Unsupported("%s", op.Command))
	return flow.Source{}
}
