package viz_test

import (
	"context"
	"fmt"
	"log"

	"github.com/qopt/qopt"
	"github.com/qopt/qopt/viz"
	"github.com/qopt/qopt/viz/graphviz"
)

func Example() {
	ctx, db := context.Background(), qopt.New()
	if err := db.Load(ctx, "suppliers", qopt.LoadOptions{}); err != nil {
		log.Fatal(err)
	}
	statement := qopt.Statement{Text: "SELECT * FROM london_suppliers"}
	trace, err := db.NewSession(qopt.SessionOptions{}).Trace(ctx, statement, qopt.TraceOptions{Steps: true})
	if err != nil {
		log.Fatal(err)
	}
	pictures, err := viz.Draw(trace, viz.Options{})
	if err != nil {
		log.Fatal(err)
	}
	for _, picture := range pictures {
		svg, err := picture.SVG(ctx, graphviz.Layout)
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("%s %s: %s\n", svg[1:4], picture.Stage, picture.Title())
	}
	// Output:
	// svg parse: Parse tree
	// svg query: Query tree
	// svg rewrite: Rules, views and simplification
	// svg joins: Join graph and search
	// svg plan: Plan
}
