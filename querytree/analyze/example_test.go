package analyze_test

import (
	"context"
	"fmt"
	"log"

	"github.com/qopt/qopt"
	"github.com/qopt/qopt/querytree/analyze"
	"github.com/qopt/qopt/sqlerr"
)

func ExampleQuery() {
	ctx := context.Background()
	db, err := qopt.Open(ctx, "suppliers")
	if err != nil {
		log.Fatal(err)
	}
	q, err := analyze.Query("SELECT pname, price * 2 AS twice FROM part", analyze.Options{Catalog: db.Catalog()})
	if err != nil {
		log.Fatal(err)
	}
	for _, target := range q.Visible() {
		fmt.Println(target.Name, target.Expr.Type())
	}
	_, err = analyze.Query("TABLE part; TABLE sells", analyze.Options{Catalog: db.Catalog()})
	fmt.Println(sqlerr.From(err).Message)
	// Output:
	// pname character varying
	// twice numeric
	// expected one statement, but found 2
}
