package deparse_test

import (
	"context"
	"fmt"
	"log"

	"github.com/qopt/qopt"
	"github.com/qopt/qopt/querytree/analyze"
	"github.com/qopt/qopt/querytree/deparse"
)

func ExampleQuery() {
	ctx := context.Background()
	db, err := qopt.Open(ctx, "suppliers")
	if err != nil {
		log.Fatal(err)
	}
	q, err := analyze.Query("SELECT * FROM sells WHERE pno BETWEEN 2 AND 3", analyze.Options{Catalog: db.Catalog()})
	if err != nil {
		log.Fatal(err)
	}
	sql, err := deparse.Query(q, deparse.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(sql)
	// Output:
	// SELECT sells.sno, sells.pno
	// FROM sells
	// WHERE sells.pno >= 2 AND sells.pno <= 3
}
