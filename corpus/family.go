package corpus

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"regexp"
	"strconv"
	"strings"

	"github.com/qopt/qopt/sqlerr"
)

// family is a series of generated join queries of one shape, which come with their own tables.
type family struct {
	shape string
	sizes []int
	seed  uint64
	// count is the number of queries of each size.
	count int
}

var familyName = regexp.MustCompile(`^(chain|cycle|star|clique|snowflake|tree):([^:]*)(?::(\d{1,18}))?(?::([1-9]\d{0,3}))?$`)

func isFamily(name string) bool { return familyName.MatchString(name) }

// parseFamily reads SHAPE:SIZES[:SEED[:COUNT]], where SIZES is a list such as 4-8,20,50.
func parseFamily(name string) (family, error) {
	match := familyName.FindStringSubmatch(name)
	f, largest := family{shape: match[1]}, 1000
	if f.shape == "clique" {
		largest = 100
	}
	// The pattern has checked that these are numbers.
	f.seed, _ = strconv.ParseUint(cmp.Or(match[3], "1"), 10, 64)
	f.count, _ = strconv.Atoi(cmp.Or(match[4], "1"))
	for span := range strings.SplitSeq(match[2], ",") {
		first, last, _ := strings.Cut(span, "-")
		from, _ := strconv.Atoi(first)
		to, _ := strconv.Atoi(cmp.Or(last, first))
		if from < 2 || to < from || to > largest {
			return f, sqlerr.New(sqlerr.InvalidParameterValue, `the sizes of a %s must be from 2 to %d, as in "%[1]s:4-8,20", not "%[3]s"`, f.shape, largest, span)
		}
		for size := from; size <= to; size++ {
			f.sizes = append(f.sizes, size)
		}
	}
	return f, nil
}

// parent returns the earlier relation that refers to a relation's key.
func (f family) parent(relation int, random *rand.Rand) int {
	const snowflakeArms = 4
	switch f.shape {
	case "star":
		return 0
	case "snowflake":
		return (relation - 1) / snowflakeArms
	case "tree":
		return random.IntN(relation)
	}
	return relation - 1
}

const familyTables = 16

// query returns a query and the most columns that it needs of any table. Each column is used once,
// so that no equality implies another and the join graph has just the shape.
func (f family) query(prefix string, size int, random *rand.Rand) (sql string, columns int) {
	used := make([]int, size)
	fresh := func(relation int) string {
		used[relation]++
		columns = max(columns, used[relation])
		return fmt.Sprintf("r%d.c%d", relation, used[relation])
	}
	var from, where []string
	for r := range size {
		from = append(from, fmt.Sprintf("%s%d r%d", prefix, random.IntN(familyTables), r))
		if r > 0 {
			where = append(where, fmt.Sprintf("%s = r%d.id", fresh(f.parent(r, random)), r))
		}
		for other := range max(r-1, 0) {
			if f.shape == "clique" || f.shape == "cycle" && other == 0 && r == size-1 {
				where = append(where, fresh(other)+" = "+fresh(r))
			}
		}
		if random.IntN(4) == 0 {
			where = append(where, fmt.Sprintf("r%d.f < %d", r, 10+random.IntN(90)))
		}
	}
	return "SELECT count(*) FROM " + strings.Join(from, ", ") + " WHERE " + strings.Join(where, " AND "), columns
}

// script returns the tables, whose names get a prefix, and then the queries.
func (f family) script(prefix string) string {
	var tables, queries strings.Builder
	columns := 0
	for _, size := range f.sizes {
		for i := range f.count {
			sql, needed := f.query(prefix, size, rand.New(rand.NewPCG(f.seed, uint64(size)<<32+uint64(i))))
			fmt.Fprintf(&queries, "-- name: %s-%d-%d\n%s;\n", f.shape, size, i+1, sql)
			columns = max(columns, needed)
		}
	}
	for table := range uint64(familyTables) {
		random := rand.New(rand.NewPCG(f.seed, table))
		rows := (100 + random.IntN(100)) << random.IntN(6)
		fmt.Fprintf(&tables, "CREATE TABLE %s%d AS SELECT g AS id, g %% 100 AS f", prefix, table)
		for column := 1; column <= columns; column++ {
			fmt.Fprintf(&tables, ", 1 + g * 7919 %% %d AS c%d", 20<<random.IntN(7)+random.IntN(20), column)
		}
		fmt.Fprintf(&tables, " FROM generate_series(1, %d) g;\nALTER TABLE %s%d ADD PRIMARY KEY (id);\nVACUUM ANALYZE %[2]s%[3]d;\n", rows, prefix, table)
	}
	return tables.String() + queries.String()
}
