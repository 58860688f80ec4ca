package graphviz_test

import (
	"context"
	"fmt"
	"log"
	"strings"

	"github.com/qopt/qopt/viz/graphviz"
)

func ExampleLayout() {
	plain, err := graphviz.Layout(context.Background(), "digraph { join -> scan }")
	if err != nil {
		log.Fatal(err)
	}
	for line := range strings.Lines(plain) {
		if fields := strings.Fields(line); fields[0] == "node" {
			fmt.Println(fields[1], "is at height", fields[3])
		}
	}
	// Output:
	// join is at height 1.25
	// scan is at height 0.25
}
