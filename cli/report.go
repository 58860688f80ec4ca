package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/qopt/qopt/corpus"
	"github.com/qopt/qopt/corpus/report"
)

func (a *app) report(results *corpus.Results, folder string) error {
	if err := cmp.Or(report.Write(folder, results), report.WriteSummary(a.out, results), a.flush()); err != nil {
		return err
	}
	fmt.Fprintln(a.stderr, "wrote", printable(filepath.Join(folder, "report.html")))
	if queries := results.Disagreements(); len(queries) > 0 {
		return fmt.Errorf("the runs disagree on the result of: %s", strings.Join(queries, ", "))
	}
	if len(results.Records) > 0 && !slices.ContainsFunc(results.Records, func(r corpus.Record) bool { return r.Status != corpus.Failed }) {
		return errors.New("every query failed")
	}
	return nil
}

func (a *app) reportCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "report FOLDER...",
		Short: "Make an experiment's report again from its stored results, or merge its shards",
		Example: `  qopt report out
  qopt report shard-1 shard-2 shard-3 -o merged`,
		Args: cobra.MinimumNArgs(1),
	}
	output := command.Flags().StringP("output", "o", "", "write the results and their report to this `FOLDER`")
	command.RunE = a.action(func(_ context.Context, folders []string) error {
		var results *corpus.Results
		var err error
		switch {
		case *output != "":
			results, err = corpus.Merge(*output, folders...)
		case len(folders) == 1:
			results, err = corpus.ReadResults(folders...)
		default:
			err = usagef("merging several folders needs -o")
		}
		if err != nil {
			return err
		}
		return a.report(results, cmp.Or(*output, folders[0]))
	})
	return command
}
