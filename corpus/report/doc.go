// Package report turns an experiment's results into a summary, a CSV file, plots and an HTML page.
//
// A query's figure in a configuration is the median of its repetitions. Configurations are compared with
// the first by the geometric mean of their queries' ratios, with a bootstrap interval over the queries.
// A run that timed out counts with the time that it had taken, so a mean that has one is a lower bound.
package report
