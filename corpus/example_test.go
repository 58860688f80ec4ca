package corpus_test

import (
	"context"
	"fmt"
	"os"

	"github.com/qopt/qopt"
	"github.com/qopt/qopt/corpus"
	"github.com/qopt/qopt/planner"
)

// pessimist believes that every join multiplies the rows by ten.
type pessimist struct{}

func (pessimist) Rows(_ context.Context, subjoin planner.Subjoin) (float64, bool, error) {
	return 10 * subjoin.Default(), subjoin.Relations().Len() > 1, nil
}

// An experiment with an estimator of one's own.
func ExampleRun() {
	folder, _ := os.MkdirTemp("", "experiment")
	defer func() { _ = os.RemoveAll(folder) }()
	results, err := corpus.Run(context.Background(), corpus.Experiment{
		Corpus: []string{"chain:4"},
		Vary:   []corpus.Variation{{Name: "qopt.estimator", Values: []string{"postgres", "pessimist"}}},
	}, corpus.RunOptions{
		Folder: folder,
		Setup:  func(db *qopt.Database) error { return db.RegisterEstimator("pessimist", pessimist{}) },
	})
	if err != nil {
		panic(err)
	}
	for _, record := range results.Records {
		fmt.Println(record.Query, record.Configuration, record.Status)
	}
	// Output:
	// chain-4-1 postgres ok
	// chain-4-1 pessimist ok
}

func ExampleReadResults() {
	results, err := corpus.ReadResults("testdata/v1/results")
	if err != nil {
		panic(err)
	}
	for _, record := range results.Records {
		if record.Status == corpus.Succeeded {
			fmt.Printf("%s by %s: %d pairs costed\n", record.Query, record.Configuration, record.Planning.Pairs)
		}
	}
	// Output:
	// london by dpsize: 4 pairs costed
	// london by goo: 2 pairs costed
}

func ExampleExperiment_Configurations() {
	experiment := corpus.Experiment{Vary: []corpus.Variation{
		{Name: "qopt.enumerator", Values: []string{"dpsize", "goo"}},
		{Name: "enable_hashjoin", Values: []string{"on", "off"}},
	}}
	for _, configuration := range experiment.Configurations() {
		fmt.Println(configuration)
	}
	// Output:
	// dpsize, on
	// dpsize, off
	// goo, on
	// goo, off
}
