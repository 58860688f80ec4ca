// Package corpus runs experiments: a set of queries under every combination of some settings, with each
// stage measured.
//
// An [Experiment] names a corpus, a database and what to vary. [Run] appends a [Record] to a folder for each
// query, configuration and repetition, and resumes where an earlier run stopped. [ReadResults] reads such
// folders back, and package report draws conclusions from them.
package corpus
