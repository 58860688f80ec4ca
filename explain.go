package qopt

import (
	"strings"

	pg "github.com/pganalyze/pg_query_go/v5"

	"github.com/qopt/qopt/datum"
	"github.com/qopt/qopt/executor"
	"github.com/qopt/qopt/internal/explain"
	"github.com/qopt/qopt/internal/parser"
	"github.com/qopt/qopt/sqlerr"
)

// ExplainOptions say what is printed of a plan. Actual rows, times and reasons are printed if the trace has them.
type ExplainOptions struct {
	// NoCosts leaves out the estimates.
	NoCosts bool
	// Verbose adds each node's output, and Summary the planning and execution time.
	Verbose, Summary bool
	// QError adds each node's q-error, and points to the lowest node where the estimate went wrong.
	QError bool
	// Search adds the enumerator, the pairs that it considered and the paths that it kept.
	Search bool
}

// ExplainText returns the plans as PostgreSQL's EXPLAIN prints them, without a final newline.
func (t *Trace) ExplainText(options ExplainOptions) string {
	return strings.Join(t.explainLines(options), "\n")
}

// ExplainJSON returns the plans as EXPLAIN (FORMAT JSON) prints them.
func (t *Trace) ExplainJSON(options ExplainOptions) string {
	return explain.JSON(t.describe(options)...)
}

// Comparison is one statement under two configurations.
type Comparison struct {
	Left, Right               *Trace
	LeftHeading, RightHeading string
}

// ExplainText returns the plans side by side, with their differences marked.
func (c Comparison) ExplainText(options ExplainOptions) (string, error) {
	leftPlans, rightPlans := c.Left.describe(options), c.Right.describe(options)
	if len(leftPlans) != len(rightPlans) {
		return "", sqlerr.Unsupported("comparing a statement that rules turn into %d queries on one side and %d on the other",
			len(leftPlans), len(rightPlans))
	}
	var blocks []string
	for i := range leftPlans {
		blocks = append(blocks, strings.Join(explain.SideBySide(leftPlans[i], rightPlans[i], c.LeftHeading, c.RightHeading), "\n"))
	}
	return strings.Join(blocks, "\n\n"), nil
}

func (t *Trace) explainLines(options ExplainOptions) []string {
	if len(t.Branches) == 0 {
		return []string{"Query rewrites to nothing"}
	}
	return explain.Text(t.describe(options)...)
}

func (t *Trace) describe(options ExplainOptions) []*explain.Plan {
	var plans []*explain.Plan
	for _, b := range t.Branches {
		if b.Plan == nil {
			continue
		}
		input := explain.Input{Statement: b.Plan, Query: b.Rewritten, Actuals: b.Actuals}
		if options.Summary {
			input.Planning, input.Execution = b.PlanningTime(), b.ExecutionTime
		}
		plans = append(plans, explain.Describe(input, explain.Options{
			Names: t.Names, Costs: !options.NoCosts, Verbose: options.Verbose, Timing: t.timed,
			QError: options.QError, Search: options.Search,
		}))
	}
	return plans
}

// explain runs the EXPLAIN statement. As in PostgreSQL, what it changes under ANALYZE stays changed.
func (x *execution) explain(statement *pg.ExplainStmt, sql string, out RowWriter) error {
	flags, format, err := explainFlags(statement.Options)
	if err != nil {
		return err
	}
	node := statement.Query
	if create := node.GetCreateTableAsStmt(); create != nil && !flags["analyze"] {
		node = create.Query
	}
	if !isQuery(node) {
		return sqlerr.Unsupported("EXPLAIN of a statement other than SELECT, INSERT, UPDATE, DELETE and EXECUTE")
	}
	p := x.newPipeline(sql, TraceOptions{Analyze: flags["analyze"], Timing: flags["timing"], Why: flags["why"]})
	if err := p.run(node); err != nil {
		return err
	}
	options := ExplainOptions{
		NoCosts: !flags["costs"], Verbose: flags["verbose"], Summary: flags["summary"], QError: flags["qerror"], Search: flags["search"],
	}
	const heading = "QUERY PLAN"
	if format == "text" {
		return writeTexts(out, []string{heading}, p.trace.explainLines(options))
	}
	document := &datum.Vector{Kind: datum.KindText, Texts: []string{p.trace.ExplainJSON(options)}}
	return writeBatch(out, &Batch{
		columns: []Column{{Name: heading, Type: x.env.Catalog.FindType(x.env.SearchPath, "json")}},
		rows:    executor.Batch{Columns: []*datum.Vector{document}, Rows: datum.Selection{0}},
	})
}

func explainFlags(nodes []*pg.Node) (flags map[string]bool, format string, err error) {
	flags, format = map[string]bool{"costs": true}, "text"
	for _, node := range nodes {
		switch option := node.GetDefElem(); option.Defname {
		case "format":
			format = parser.OptionText(option)
		case "analyze", "verbose", "costs", "timing", "summary", "why", "qerror", "search", "buffers", "wal", "settings":
			if flags[option.Defname], err = parser.OptionBool(option); err != nil {
				return nil, "", err
			}
		default:
			return nil, "", sqlerr.New(sqlerr.SyntaxError, `unrecognized EXPLAIN option "%s"`, option.Defname).At(int(option.Location))
		}
	}
	if flags["timing"] && !flags["analyze"] {
		return nil, "", sqlerr.New(sqlerr.InvalidParameterValue, "EXPLAIN option TIMING requires ANALYZE")
	}
	for _, name := range []string{"timing", "summary"} {
		if _, given := flags[name]; !given {
			flags[name] = flags["analyze"]
		}
	}
	switch format {
	case "text", "json":
		return flags, format, nil
	case "xml", "yaml":
		return nil, "", sqlerr.Unsupported("EXPLAIN (FORMAT %s)", strings.ToUpper(format))
	}
	return nil, "", sqlerr.New(sqlerr.InvalidParameterValue, `unrecognized value for EXPLAIN option "format": "%s"`, format)
}
