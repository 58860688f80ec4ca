package viz_test

import (
	"context"
	"fmt"
	"log"
	"regexp"
	"strings"

	"github.com/qopt/qopt"
	"github.com/qopt/qopt/viz"
	"github.com/qopt/qopt/viz/graphviz"
)

// traceOf takes a query on the suppliers sample through the stages, after some SET statements.
func traceOf(settings, query string) *qopt.Trace {
	ctx := context.Background()
	session := must(qopt.Open(ctx, "suppliers")).NewSession(qopt.SessionOptions{})
	must(session.Exec(ctx, settings))
	return must(session.Trace(ctx, qopt.Statement{Text: query}, qopt.TraceOptions{Steps: true}))
}

func ExampleDraw() {
	pictures, err := viz.Draw(traceOf("", "SELECT * FROM london_suppliers"), viz.Options{})
	if err != nil {
		log.Fatal(err)
	}
	for _, picture := range pictures {
		svg, err := picture.SVG(context.Background(), graphviz.Layout)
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

func ExampleDrawComparison() {
	const query = "SELECT * FROM sells JOIN part USING (pno)"
	picture, err := viz.DrawComparison(qopt.Comparison{
		Left: traceOf("", query), LeftHeading: "by default",
		Right: traceOf("SET enable_hashjoin = off", query), RightHeading: "without hashing",
	})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(picture.Title(), regexp.MustCompile(`\w+ Join`).FindAllString(picture.DOT(), -1))
	// Output: Two plans compared [Hash Join Merge Join]
}

func ExamplePage_WriteHTML() {
	trace := traceOf("", "SELECT * FROM london_suppliers")
	page := viz.Page{Title: "London", SQL: trace.SQL, Pictures: must(viz.Draw(trace, viz.Options{})), Steps: must(trace.Steps())}
	var html strings.Builder
	if err := page.WriteHTML(context.Background(), &html, graphviz.Layout); err != nil {
		log.Fatal(err)
	}
	fmt.Println(strings.Count(html.String(), "<svg"), "pictures")
	// Output: 5 pictures
}

// Any function can be the layout: one that runs an installed Graphviz as dot -Tplain, or one that wraps another.
func ExampleLayout() {
	counting := func(ctx context.Context, dot string) (string, error) {
		fmt.Println("edges to route:", strings.Count(dot, "->"))
		return graphviz.Layout(ctx, dot)
	}
	plans := must(viz.Draw(traceOf("", "SELECT count(*) FROM part"), viz.Options{Stages: []viz.Stage{viz.StagePlan}}))
	if _, err := plans[0].PNG(context.Background(), counting); err != nil {
		log.Fatal(err)
	}
	// Output: edges to route: 1
}
