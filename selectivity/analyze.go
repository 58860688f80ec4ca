package selectivity

import "github.com/qopt/qopt/catalog"

// AnalyzeOptions steer Analyze.
type AnalyzeOptions struct {
	// Target is default_statistics_target, or 0 for 100.
	Target int
	// Columns lists the positions to analyze, or is nil for all.
	Columns []int
	Seed    uint64
}

// Analyze returns a copy of a table with a new size and statistics, for the caller to put into the catalog.
// A parent gets inherited statistics too; its children are read from env's catalog, and not changed.
func Analyze(env *catalog.Env, table *catalog.Relation, options AnalyzeOptions) (*catalog.Relation, error) {
	return table, nil
}
