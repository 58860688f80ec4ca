package catalog_test

import (
	"context"
	"fmt"
	"log"

	"github.com/qopt/qopt"
	"github.com/qopt/qopt/catalog"
	"github.com/qopt/qopt/datum"
)

func ExampleCatalog_FindRelation() {
	ctx := context.Background()
	db, err := qopt.Open(ctx, "suppliers")
	if err != nil {
		log.Fatal(err)
	}
	part := db.Catalog().FindRelation([]string{"public"}, "part")
	fmt.Println(part.Size.Tuples, "rows")
	for _, column := range part.Columns {
		fmt.Println(column.Name, column.Type.Describe(column.Modifier), len(column.Statistics.Histogram))
	}
	// Output:
	// 4 rows
	// pno integer 4
	// pname character varying(20) 4
	// price numeric(4,2) 4
}

// The planner knows an operator only by what the catalog says of it.
func ExampleOperator() {
	objects := qopt.New().Catalog()
	less := objects.FindOperator([]string{catalog.SystemSchema}, "<", datum.Int4, datum.Int4)
	fmt.Println(objects.Commutator(less).Name, objects.Negator(less).Name, less.Restrict, less.Join)
	// Output: > >= scalarltsel scalarltjoinsel
}
