package joinorder_test

import (
	"context"
	"fmt"
	"log"

	"github.com/qopt/qopt"
	"github.com/qopt/qopt/planner/joinorder"
)

// Enumerators compose: this one searches exhaustively while that takes at most 3 pairs.
func ExampleFallback() {
	ctx := context.Background()
	db, err := qopt.Open(ctx, "suppliers")
	if err != nil {
		log.Fatal(err)
	}
	if err := db.RegisterEnumerator("frugal", joinorder.Fallback{First: joinorder.DPHyp{}, Budget: 3, Second: joinorder.GOO{}}); err != nil {
		log.Fatal(err)
	}
	session := db.NewSession(qopt.SessionOptions{})
	if err := session.Set("qopt.enumerator", "frugal"); err != nil {
		log.Fatal(err)
	}
	trace, err := session.Trace(ctx, qopt.Statement{Text: "TABLE london_suppliers"}, qopt.TraceOptions{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(trace.Branches[0].Plan.Notes[0])
	// Output: The dphyp search of 3 relations exceeded its budget of 3 pairs, so goo chose the join order.
}
