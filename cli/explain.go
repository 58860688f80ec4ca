package cli

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/qopt/qopt"
	"github.com/qopt/qopt/internal/pgclient"
)

type explainFlags struct {
	*queryFlags
	format            *choice
	trace             qopt.TraceOptions
	print             qopt.ExplainOptions
	noTiming          bool
	vsSources, vsSets []string
}

func (a *app) explainCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "explain [FILE|FOLDER]...",
		Short: "Plan statements, and print the plans as PostgreSQL does",
		Long:  "Plan statements, and print the plans as PostgreSQL does.\nStatements that have no plan, such as CREATE and SET, are run.",
		Example: `  qopt explain --analyze -d suppliers -c "SELECT * FROM london_suppliers"
  qopt explain --why -d snapshot.json query.sql
  qopt explain -d snapshot.json --vs-db add-index.sql query.sql
  qopt explain -d shop --vs-set enable_hashjoin=off query.sql`,
	}
	f, flags := &explainFlags{queryFlags: addQueryFlags(command)}, command.Flags()
	f.format = addChoice(command, "format", "how plans are printed", "text", "json")
	flags.BoolVar(&f.trace.Analyze, "analyze", false, "also run each plan and print what it did; changes are rolled back")
	flags.BoolVar(&f.trace.Why, "why", false, "derive each estimate and cost, and list the plans that lost")
	flags.BoolVar(&f.print.Verbose, "verbose", false, "print each node's output")
	flags.BoolVar(&f.print.Search, "search", false, "print the enumerator, the pairs considered and the paths kept")
	flags.BoolVar(&f.print.Summary, "summary", false, "print the planning time, as --analyze does")
	flags.BoolVar(&f.print.NoCosts, "no-costs", false, "leave out the estimates")
	flags.BoolVar(&f.noTiming, "no-timing", false, "with --analyze, count rows but time no node")
	flags.StringArrayVar(&f.vsSources, "vs-db", nil, "show beside each plan the one after this `SOURCE` is loaded too (repeatable)")
	flags.StringArrayVar(&f.vsSets, "vs-set", nil, "show beside each plan the one with this `NAME=VALUE` set too (repeatable)")
	command.RunE = a.action(func(ctx context.Context, paths []string) error { return a.explain(ctx, f, paths) })
	return command
}

func (a *app) explain(ctx context.Context, f *explainFlags, paths []string) error {
	f.trace.Timing = f.trace.Analyze && !f.noTiming
	f.print.QError, f.print.Summary = f.trace.Analyze, f.print.Summary || f.trace.Analyze
	comparing := len(f.vsSources)+len(f.vsSets) > 0
	if comparing && f.format.value != "text" {
		return usagef("--vs-db and --vs-set need --format text")
	}
	db, err := a.openDatabase(ctx, f.databaseFlags)
	if err != nil {
		return err
	}
	session, err := a.newSession(db, f.settings)
	if err != nil {
		return err
	}
	if comparing {
		return a.comparePlans(ctx, f, paths, db, session)
	}
	var h heading
	return a.eachStatement(ctx, f.queryFlags, paths, func(statement qopt.Statement) error {
		trace, err := traceOrRun(ctx, session, statement, f.trace)
		if trace == nil {
			return err
		}
		if f.format.value == "json" {
			fmt.Fprintln(a.out, trace.ExplainJSON(f.print))
			return nil
		}
		h.print(a.out, statement)
		a.printText(trace.ExplainText(f.print))
		return nil
	})
}

// otherSession opens the second configuration of a comparison, and names it.
func (a *app) otherSession(ctx context.Context, db *qopt.Database, f *databaseFlags, sources, settings []string) (*qopt.Session, string, error) {
	other := db.Clone()
	if err := a.load(ctx, other, sources, f.load); err != nil {
		return nil, "", err
	}
	session, err := a.newSession(other, slices.Concat(f.settings, settings))
	changes := slices.Concat(sources, settings)
	for i, source := range sources {
		if pgclient.IsURL(source) {
			changes[i] = pgclient.Redact(source)
		}
	}
	return session, "with " + strings.Join(changes, ", "), err
}

func (a *app) comparePlans(ctx context.Context, f *explainFlags, paths []string, db *qopt.Database, session *qopt.Session) error {
	other, name, err := a.otherSession(ctx, db, f.databaseFlags, f.vsSources, f.vsSets)
	if err != nil {
		return err
	}
	var h heading
	return a.eachStatement(ctx, f.queryFlags, paths, func(statement qopt.Statement) error {
		left, err := traceOrRun(ctx, session, statement, f.trace)
		if err != nil {
			return err
		}
		right, err := traceOrRun(ctx, other, statement, f.trace)
		if right == nil {
			return err
		}
		text, err := qopt.ComparePlans(left, right, "as given", name, f.print)
		if err == nil {
			h.print(a.out, statement)
			a.printText(text)
		}
		return err
	})
}

// printText prints lines that quote a user's text. Only a terminal has them escaped.
func (a *app) printText(text string) {
	if isTerminal(a.stdout) {
		text = escapeControls(text, "\n\t")
	}
	fmt.Fprintln(a.out, text)
}
