package cli

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/qopt/qopt"
)

// resultPrinter prints one statement's outcome.
type resultPrinter interface {
	qopt.RowWriter
	// finish is called only if the statement succeeded.
	finish(command string) error
}

func (a *app) runCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "run [FILE|FOLDER]...",
		Short: "Execute statements",
		Example: `  qopt run -d suppliers -c "SELECT * FROM part WHERE price > 10"
  qopt run -d dump.sql.gz --format csv report.sql > report.csv`,
	}
	flags := a.addQueryFlags(command)
	format := addChoice(command, "format", "how results are printed", "table", "csv", "json")
	command.RunE = a.action(func(ctx context.Context, paths []string) error {
		session, err := a.openSession(ctx, flags.databaseFlags)
		if err != nil {
			return err
		}
		flags.jsonErrors = *format == "json"
		return a.eachStatement(ctx, flags, paths, func(statement qopt.Statement) error {
			return a.runStatement(ctx, session, statement, *format)
		})
	})
	return command
}

func (a *app) runStatement(ctx context.Context, session *qopt.Session, statement qopt.Statement, format string) error {
	var printer resultPrinter
	switch format {
	case "csv":
		printer = &csvPrinter{out: a.out}
	case "json":
		buffered := &jsonPrinter{out: a.out}
		defer buffered.rows.close()
		printer = buffered
	default:
		printer = &tablePrinter{out: a.out}
	}
	command, err := session.Run(ctx, statement, printer)
	if err != nil {
		return err
	}
	return printer.finish(command)
}
