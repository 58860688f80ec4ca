package geqo_test

import (
	"context"
	"fmt"
	"log"
	"math/rand/v2"
	"slices"

	"github.com/qopt/qopt"
	"github.com/qopt/qopt/catalog"
	"github.com/qopt/qopt/geqo"
	"github.com/qopt/qopt/planner"
	"github.com/qopt/qopt/querytree/analyze"
)

// A crossover of one's own: the child is its mother with two genes swapped.
func ExampleCrossover() {
	swap := func(mother, _ []int, random *rand.Rand) []int {
		child, i, j := slices.Clone(mother), random.IntN(len(mother)), random.IntN(len(mother))
		child[i], child[j] = child[j], child[i]
		return child
	}
	search := geqo.Enumerator{Crossover: swap, PoolSize: 4, Generations: 10, Observer: func(report geqo.Report) {
		first, last := report.Generations[0], report.Generations[10]
		fmt.Println(report.Winner.Aliases(), last.Mean <= first.Mean)
	}}

	ctx := context.Background()
	db, err := qopt.Open(ctx, "suppliers")
	if err != nil {
		log.Fatal(err)
	}
	q, err := analyze.Query("SELECT * FROM supplier JOIN sells USING (sno) JOIN part USING (pno)", analyze.Options{Catalog: db.Catalog()})
	if err != nil {
		log.Fatal(err)
	}
	_, err = planner.Plan(ctx, q, planner.Options{Env: &catalog.Env{Catalog: db.Catalog()}, Joins: planner.JoinOptions{Enumerator: search}})
	if err != nil {
		log.Fatal(err)
	}
	// Output: [supplier sells part] true
}
