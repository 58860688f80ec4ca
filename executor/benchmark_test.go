package executor_test

import (
	"fmt"
	"runtime"
	"strings"
	"testing"

	"github.com/qopt/qopt"
	"github.com/qopt/qopt/executor"
	"github.com/qopt/qopt/planner/plan"
)

type workload struct{ name, sql, disabled string }

const saleJoin = "SELECT region, sum(price) FROM sale s JOIN customer c ON c.id = s.customer GROUP BY region"

var workloads = []workload{
	{name: "filter", sql: "SELECT sum(price) FROM sale WHERE price BETWEEN 10 AND 50 AND day < '2021-01-01' AND channel <> 'channel 1'"},
	{name: "few groups", sql: "SELECT channel, count(*), sum(price * (1 - price)) FROM sale GROUP BY channel"},
	{name: "many groups", sql: "SELECT customer, avg(price) FROM sale GROUP BY customer", disabled: "sort indexscan"},
	{name: "hash join", sql: saleJoin, disabled: "nestloop mergejoin"},
	{name: "merge join", sql: saleJoin, disabled: "nestloop hashjoin"},
	{name: "index lookups", sql: saleJoin, disabled: "hashjoin mergejoin"},
	{name: "subplan", sql: "SELECT (SELECT max(price) FROM sale WHERE customer = c.id) FROM customer c"},
	{name: "sort", sql: "SELECT id FROM sale ORDER BY channel, price, day"},
	{name: "top ten", sql: "SELECT id FROM sale ORDER BY price DESC, day LIMIT 10"},
	{name: "moving window", sql: "SELECT sum(price) OVER (ORDER BY id ROWS 1000 PRECEDING) FROM sale"},
}

func run(b *testing.B, session *qopt.Session, statement *plan.Statement, workers int) {
	program := prepare(b.Context(), b, session, statement, executor.Options{Workers: workers})
	for program.Start(); ; {
		batch, err := program.Next()
		if err != nil {
			b.Fatal(err)
		}
		if batch == nil {
			return
		}
	}
}

func BenchmarkOperators(b *testing.B) {
	session := shop(b, 500_000)
	for _, w := range workloads {
		statement := planOf(b, session, w.sql, strings.Fields(w.disabled)...)
		for _, workers := range []int{1, 2} {
			b.Run(fmt.Sprintf("%s/workers=%d", w.name, workers), func(b *testing.B) {
				b.ReportAllocs()
				for b.Loop() {
					run(b, session, statement, workers)
				}
			})
		}
	}
}

// BenchmarkScaling reports time and memory for each row, which should stay level as the data grows tenfold.
func BenchmarkScaling(b *testing.B) {
	for _, sales := range []int{200_000, 2_000_000} {
		session := shop(b, sales)
		for _, w := range workloads {
			statement := planOf(b, session, w.sql, strings.Fields(w.disabled)...)
			b.Run(fmt.Sprintf("%s/rows=%d", w.name, sales), func(b *testing.B) {
				var before, after runtime.MemStats
				runtime.ReadMemStats(&before)
				for b.Loop() {
					run(b, session, statement, 1)
				}
				runtime.ReadMemStats(&after)
				rows := float64(b.N) * float64(sales)
				b.ReportMetric(float64(b.Elapsed().Nanoseconds())/rows, "ns/row")
				b.ReportMetric(float64(after.TotalAlloc-before.TotalAlloc)/rows, "B/row")
			})
		}
	}
}
