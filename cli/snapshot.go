package cli

import (
	"context"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/qopt/qopt"
)

func (a *app) snapshotCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "snapshot URL -o FILE",
		Short: "Save a server's schema, statistics and planner settings, without its rows",
		Long: "Save a server's schema, statistics and planner settings, without its rows.\n" +
			"The statistics hold sample values of every column. The PG* variables and .pgpass apply.",
		Example: `  qopt snapshot postgres://reader@localhost/sales -o sales.json
  qopt explain -d sales.json query.sql`,
		Args: cobra.ExactArgs(1),
	}
	path := command.Flags().StringP("output", "o", "", "write the snapshot to this `FILE`, whose name should end in .json")
	schemas := command.Flags().StringArray("schema", nil, "take only this `SCHEMA` (repeatable)")
	_ = command.MarkFlagRequired("output") // the flag exists
	command.RunE = a.action(func(ctx context.Context, args []string) error {
		if !strings.EqualFold(filepath.Ext(*path), ".json") {
			a.printNotice(qopt.Notice{Severity: "WARNING", Message: "-d takes a file for a snapshot only if its name ends in .json"})
		}
		return qopt.SaveSnapshot(ctx, args[0], *path, qopt.SnapshotOptions{Schemas: *schemas, Notices: a.printNotice})
	})
	return command
}
