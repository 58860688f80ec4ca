package plan_test

import (
	"context"
	"fmt"
	"log"

	"github.com/qopt/qopt"
	"github.com/qopt/qopt/catalog"
	"github.com/qopt/qopt/planner"
	"github.com/qopt/qopt/planner/plan"
	"github.com/qopt/qopt/querytree/analyze"
)

func ExampleNode_Walk() {
	ctx := context.Background()
	db, err := qopt.Open(ctx, "suppliers")
	if err != nil {
		log.Fatal(err)
	}
	q, err := analyze.Query("SELECT count(*) FROM part JOIN sells USING (pno)", analyze.Options{Catalog: db.Catalog()})
	if err != nil {
		log.Fatal(err)
	}
	planned, err := planner.Plan(ctx, q, planner.Options{Env: &catalog.Env{Catalog: db.Catalog()}})
	if err != nil {
		log.Fatal(err)
	}
	planned.Root.Walk(func(n *plan.Node) { fmt.Println(n.Kind(), n.Rows) })
	// Output:
	// Aggregate 1
	// Hash Join 8
	// Seq Scan 8
	// Hash 4
	// Seq Scan 4
}
