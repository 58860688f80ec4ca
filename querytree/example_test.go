package querytree_test

import (
	"context"
	"fmt"
	"log"

	"github.com/qopt/qopt"
	"github.com/qopt/qopt/querytree"
	"github.com/qopt/qopt/querytree/analyze"
	"github.com/qopt/qopt/querytree/deparse"
)

func parse(sql string) *querytree.Query {
	db, err := qopt.Open(context.Background(), "suppliers")
	if err != nil {
		log.Fatal(err)
	}
	q, err := analyze.Query(sql, analyze.Options{Catalog: db.Catalog()})
	if err != nil {
		log.Fatal(err)
	}
	return q
}

func ExampleVisitor() {
	q := parse("SELECT sname FROM supplier s WHERE EXISTS (SELECT FROM sells se WHERE se.sno = s.sno)")
	querytree.Visitor{Expr: func(e querytree.Expr) {
		if link, ok := e.(*querytree.SubLink); ok {
			fmt.Println("a subquery of", link.Query.RangeTable()[0].Alias, "reads", len(querytree.OuterColumns(link.Query)), "outer column")
		}
	}}.Visit(q)
	// Output: a subquery of se reads 1 outer column
}

// A rewrite copies the nodes that it changes, so the query that it was given stays as it is.
func ExampleRewriter() {
	q := parse("SELECT 1 WHERE random() IS NULL")
	negated := querytree.Rewriter{Expr: func(e querytree.Expr) querytree.Expr {
		if test, ok := e.(*querytree.NullTest); ok {
			return &querytree.NullTest{Arg: test.Arg, Not: !test.Not}
		}
		return e
	}}.Apply(q)
	fmt.Println(deparse.Expr(q.Where, deparse.Options{}))
	fmt.Println(deparse.Expr(negated.Where, deparse.Options{}))
	// Output:
	// random() IS NULL
	// random() IS NOT NULL
}
