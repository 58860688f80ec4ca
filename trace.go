package qopt

import (
	"context"
	"errors"
	"time"

	"github.com/qopt/qopt/geqo"
	"github.com/qopt/qopt/planner"
	"github.com/qopt/qopt/planner/plan"
	"github.com/qopt/qopt/querytree"
	"github.com/qopt/qopt/querytree/deparse"
	"github.com/qopt/qopt/rewrite"
	"github.com/qopt/qopt/setops"
	"github.com/qopt/qopt/sqlerr"
)

// ErrNotQuery is in the chain of Trace's error for a statement that has no plan, such as CREATE TABLE or SET.
var ErrNotQuery = errors.New("it is not a SELECT, INSERT, UPDATE or DELETE")

// Phase is a point at which a trace can stop.
type Phase uint8

// The phases. The zero value goes on to the plan.
const (
	Planned Phase = iota
	// Rewritten stops after rules, views and the set-operation rewrite.
	Rewritten
	// Simplified stops after the simplification rules.
	Simplified
)

// TraceOptions say how far a statement is taken, and what is recorded on the way.
type TraceOptions struct {
	// Until is where the trace stops. Before the plan, nothing is run.
	Until Phase
	// Analyze also runs the plan. Timing then measures each node, and Rows, if not nil, gets the result.
	Analyze, Timing bool
	Rows            RowWriter
	// Steps records each rewrite and each join search.
	Steps bool
	// Why records the derivation of each estimate, and the plans that lost.
	Why bool
}

// Trace is what each stage made of one statement.
type Trace struct {
	// SQL is the statement as it was written.
	SQL string
	// Query is the analyzed statement.
	Query *querytree.Query
	// RuleSteps are the rule system's steps. Like Branch's, they are recorded only on request.
	RuleSteps []rewrite.Step
	// Branches are the queries that rules turned the statement into, in the order that they run.
	// Without rules there is one.
	Branches []*Branch
	// Command is the command tag, if the statement ran.
	Command string
	// Names is how the session would write the trees' names and values.
	Names deparse.Options

	// ParseTime, AnalysisTime and RulesTime are what the stages before the branches took.
	ParseTime, AnalysisTime, RulesTime time.Duration

	timed bool
}

// Branch is one query that the rule system yields, on its way to execution.
type Branch struct {
	// Expanded has rules and views applied, and Rewritten set operations too. Simplified is what the planner
	// gets, or nil if the trace stopped before that.
	Expanded, Rewritten, Simplified *querytree.Query
	// Plan is nil if the trace stopped before it.
	Plan *plan.Statement
	// Actuals is nil unless the plan ran.
	Actuals plan.Actuals

	// SetOps, SimplifySteps and Searches are what those stages did, if TraceOptions.Steps asked for that.
	SetOps        []*setops.Derivation
	SimplifySteps []rewrite.Step
	Searches      []planner.SearchReport
	// Genetic has the course of those searches that were genetic.
	Genetic []geqo.Report

	// SetOpsTime, SimplifyTime, PlanTime and ExecutionTime are what the stages took.
	SetOpsTime, SimplifyTime, PlanTime, ExecutionTime time.Duration
}

// PlanningTime is all the work from the rewritten tree to the finished plan.
func (b *Branch) PlanningTime() time.Duration { return b.SetOpsTime + b.SimplifyTime + b.PlanTime }

// Trace takes a query through the stages and returns what they made. Whatever it changes is rolled back.
func (s *Session) Trace(ctx context.Context, statement Statement, options TraceOptions) (*Trace, error) {
	notQuery := sqlerr.Wrap(sqlerr.WrongObjectType, ErrNotQuery, "the statement has no plan")
	if statement.reconnect {
		return nil, statement.locate(notQuery)
	}
	start := time.Now()
	node, err := parse(statement.Text)
	if err != nil {
		return nil, statement.locate(err)
	}
	parseTime := time.Since(start)
	if inner := node.GetExplainStmt(); inner != nil {
		node = inner.Query
	}
	if !isQuery(node) {
		return nil, statement.locate(notQuery)
	}
	var trace *Trace
	s.statementName = statement.Name
	err = s.execute(ctx, leavesNoTrace, func(x *execution) error {
		p := x.newPipeline(statement.Text, options)
		trace, p.trace.ParseTime = p.trace, parseTime
		return p.run(node)
	})
	if err != nil {
		return nil, statement.locate(err)
	}
	return trace, nil
}
