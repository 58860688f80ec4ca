package executor_test

import (
	"context"
	"fmt"
	"log"

	"github.com/qopt/qopt"
	"github.com/qopt/qopt/catalog"
	"github.com/qopt/qopt/datum"
	"github.com/qopt/qopt/executor"
	"github.com/qopt/qopt/planner"
	"github.com/qopt/qopt/querytree/analyze"
)

// The stages can be called one by one, where a session would call them all.
func Example() {
	ctx := context.Background()
	db, err := qopt.Open(ctx, "suppliers")
	if err != nil {
		log.Fatal(err)
	}
	env := &catalog.Env{Context: ctx, Catalog: db.Catalog()}
	q, err := analyze.Query("SELECT pname FROM part WHERE pno = $1", analyze.Options{Catalog: env.Catalog, Params: []*datum.Type{datum.Int4}})
	if err != nil {
		log.Fatal(err)
	}
	planned, err := planner.Plan(ctx, q, planner.Options{Env: env})
	if err != nil {
		log.Fatal(err)
	}
	program, err := executor.Prepare(planned, executor.Options{Env: env})
	if err != nil {
		log.Fatal(err)
	}
	for _, number := range []int64{2, 3} {
		program.Start(datum.IntValue(number))
		row, _, err := program.NextRow()
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println(row[0].Text())
	}
	// Output:
	// Nut
	// Bolt
}

func ExampleEvaluate() {
	env := &catalog.Env{Catalog: qopt.New().Catalog()}
	q, err := analyze.Query("SELECT date '2024-02-28' + 2", analyze.Options{Catalog: env.Catalog})
	if err != nil {
		log.Fatal(err)
	}
	value, err := executor.Evaluate(env, q.Targets[0].Expr)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(datum.Date.Text(value, nil))
	// Output: 2024-03-01
}
