package report_test

import (
	"errors"
	"fmt"
	"io/fs"
	"log"
	"os"

	"github.com/qopt/qopt/corpus"
	"github.com/qopt/qopt/corpus/report"
)

func ExampleWrite() {
	results, err := corpus.ReadResults("../testdata/v1/results")
	if err != nil {
		log.Fatal(err)
	}
	folder, err := os.MkdirTemp("", "report")
	if err != nil {
		log.Fatal(err)
	}
	err = report.Write(folder, results)
	files, _ := fs.Glob(os.DirFS(folder), "*")
	fmt.Println(files, errors.Join(err, os.RemoveAll(folder)))
	// Output: [cost-and-time.svg planning-time.svg q-error.svg report.html results.csv] <nil>
}

func ExampleWriteSummary() {
	results, err := corpus.ReadResults("../testdata/v1/results")
	if err != nil {
		log.Fatal(err)
	}
	results.Manifest.Experiment.Execute = false // leaves the tables of planning alone
	if err := report.WriteSummary(os.Stdout, results); err != nil {
		log.Fatal(err)
	}
	// Output:
	// Planning time (ms)
	//   qopt.enumerator  queries  geomean  to baseline [95% interval]  median  p90    p99    max    total
	//   dpsize           1        0.206    baseline                    0.206   0.206  0.206  0.206  0.206
	//   goo              1        0.203    0.985 [0.985, 0.985]        0.203   0.203  0.203  0.203  0.203
	//
	// Estimated cost
	//   qopt.enumerator  queries  geomean  to baseline [95% interval]  median  p90   p99   max
	//   dpsize           1        3.31     baseline                    3.31    3.31  3.31  3.31
	//   goo              1        3.31     1 [1, 1]                    3.31    3.31  3.31  3.31
	//
	// dpsize: 1 of 2 queries failed. The first is 2, with 42703: column "nonsense" does not exist
	// goo: 1 of 2 queries failed. The first is 2, with 42703: column "nonsense" does not exist
}
