package selectivity_test

import (
	"context"
	"fmt"
	"log"

	"github.com/qopt/qopt"
	"github.com/qopt/qopt/selectivity"
)

func printPlan(db *qopt.Database, script string) {
	result, err := db.NewSession(qopt.SessionOptions{}).Exec(context.Background(), script)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(result.Text(0, 0))
}

// An estimator for "n is a multiple of k", which one row in k passes.
func ExampleEstimatorFunc() {
	db := qopt.New()
	err := db.RegisterRestrictionEstimator("multiplesel", func(r selectivity.Request) float64 {
		column := r.Operand(0)
		if k, known := r.Constant(1); known && k.Int() > 0 {
			r.Why.Note(selectivity.Arithmetic, "one in %s", float64(k.Int()))
			return (1 - column.NullFraction()) / float64(k.Int())
		}
		r.Why.Note(selectivity.Guess, "the divisor is not known")
		return 0.1
	})
	if err != nil {
		log.Fatal(err)
	}
	printPlan(db, `
		CREATE TABLE t AS SELECT generate_series(1, 1000) AS n;
		ANALYZE t;
		CREATE FUNCTION multiple(int, int) RETURNS bool LANGUAGE sql COST 1 AS 'SELECT $1 % $2 = 0 LIMIT 1';
		CREATE OPERATOR %% (LEFTARG = int, RIGHTARG = int, FUNCTION = multiple, RESTRICT = multiplesel);
		EXPLAIN SELECT * FROM t WHERE n %% 8`)
	// Output: Seq Scan on t  (cost=0.00..17.50 rows=125 width=4)
}

// A support function that knows how many rows a function returns.
func ExampleSupport() {
	db := qopt.New()
	err := db.RegisterSupport("dice_support", selectivity.Support{
		Rows: func(r selectivity.Request) (float64, bool) {
			throws, known := r.Constant(0)
			return float64(max(throws.Int(), 0)), known
		},
	})
	if err != nil {
		log.Fatal(err)
	}
	printPlan(db, `
		CREATE FUNCTION dice(throws int) RETURNS SETOF float8 LANGUAGE sql SUPPORT dice_support
			AS 'SELECT ceil(random() * 6) FROM generate_series(1, throws)';
		EXPLAIN SELECT * FROM dice(12)`)
	// Output: Function Scan on dice  (cost=0.25..0.37 rows=12 width=8)
}
