package setops_test

import (
	"context"
	"fmt"
	"log"

	"github.com/qopt/qopt"
	"github.com/qopt/qopt/querytree/analyze"
	"github.com/qopt/qopt/setops"
)

func ExampleRewrite() {
	ctx := context.Background()
	db, err := qopt.Open(ctx, "suppliers")
	if err != nil {
		log.Fatal(err)
	}
	q, err := analyze.Query("SELECT pno FROM part EXCEPT (SELECT pno FROM sells INTERSECT SELECT sno FROM supplier)",
		analyze.Options{Catalog: db.Catalog()})
	if err != nil {
		log.Fatal(err)
	}
	_, err = setops.Rewrite(ctx, q, setops.Options{Catalog: db.Catalog(), Observer: func(d *setops.Derivation) {
		fmt.Println(d.Formula)
		for _, step := range d.Steps {
			fmt.Println(step.Name+":", step.After)
		}
	}})
	if err != nil {
		log.Fatal(err)
	}
	// Output:
	// A ∧ ¬(B ∧ C)
	// R2: A ∧ (¬B ∨ ¬C)
	// R3: (A ∧ ¬B) ∨ (A ∧ ¬C)
}
