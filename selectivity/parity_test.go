package selectivity_test

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"os"
	"strings"
	"testing"

	"github.com/qopt/qopt"
)

var record = flag.Bool("record", false, "take the parity snapshot and record PostgreSQL's plans again")

const (
	dataFile     = "testdata/parity/data.sql"
	queriesFile  = "testdata/parity/queries.sql"
	snapshotFile = "testdata/parity/snapshot.json"
	plansFile    = "testdata/parity/plans.txt"
)

// summary is a plan as plansFile has it, on the line after its query.
func (n node) summary() string {
	return fmt.Sprintf("  rows=%.0f cost=%.2f %s", n.Rows, n.Cost, n.shape())
}

func TestRecordedPlansAreTheServers(t *testing.T) {
	server := serverWithData(t)
	var plans strings.Builder
	for _, query := range statements(t, queriesFile) {
		fmt.Fprintf(&plans, "%s\n%s\n", query, parsePlan(t, server.Value(explainJSON+query)).summary())
	}
	if *record {
		if err := qopt.SaveSnapshot(t.Context(), server.URL, snapshotFile, qopt.SnapshotOptions{}); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(plansFile, []byte(plans.String()), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	if plans.String() != readFile(t, plansFile) {
		t.Errorf("%s is not what PostgreSQL gives: run with -record and compare", plansFile)
	}
}

func TestSnapshotGivesRecordedPlans(t *testing.T) {
	s := open(t, snapshotFile)
	exec(t, s, "SET qopt.setops = native")
	lines := strings.Split(strings.TrimSuffix(readFile(t, plansFile), "\n"), "\n")
	if queries := len(statements(t, queriesFile)); len(lines) != 2*queries {
		t.Fatalf("%d lines recorded for %d queries", len(lines), queries)
	}
	for i := 0; i < len(lines); i += 2 {
		query, want := lines[i], lines[i+1]
		result, err := s.Exec(t.Context(), explainJSON+query)
		if err != nil {
			t.Errorf("%s: %v", query, err)
		} else if got := parsePlan(t, result.Text(0, 0)).summary(); got != want {
			t.Errorf("%s\n got%s\nwant%s", query, got, want)
		}
	}
}

var (
	seed        = flag.Uint64("seed", 1, "seed of the random queries")
	randomCount = flag.Int("queries", 600, "number of random queries")
)

func TestRandomQueriesGetTheServersRows(t *testing.T) {
	server := serverWithData(t)
	// Proofs that conditions contradict each other are not the estimators' work.
	server.Exec("SET constraint_exclusion = off")
	s := open(t, server.URL)
	exec(t, s, "SET constraint_exclusion = off")
	g := generator{rand.New(rand.NewPCG(*seed, 0))}
	for range *randomCount {
		query := g.query()
		want := parsePlan(t, server.Value(explainJSON+query)).Rows
		// A result that is known to be empty has no rows in qopt, and sometimes one in PostgreSQL.
		if got := planOf(t, s, query).Rows; max(got, 1) != max(want, 1) {
			t.Errorf("%s\n got %.0f rows, want %.0f", query, got, want)
		}
	}
}
