package report_test

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/qopt/qopt/corpus"
	"github.com/qopt/qopt/corpus/report"
)

// The fixture was written by the first release. Later ones may only add columns at the end.
func TestCSVOfVersion1(t *testing.T) {
	results, err := corpus.ReadResults("../testdata/v1/results")
	if err != nil {
		t.Fatal(err)
	}
	folder := t.TempDir()
	if err := report.Write(folder, results); err != nil {
		t.Fatal(err)
	}
	got, want := readLines(t, filepath.Join(folder, "results.csv")), readLines(t, "../testdata/v1/results/results.csv")
	if !slices.EqualFunc(got, want, strings.HasPrefix) {
		t.Errorf("got:\n%s", strings.Join(got, "\n"))
	}
}

func readLines(t *testing.T, path string) []string {
	t.Helper()
	content, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return strings.Split(string(content), "\n")
}
