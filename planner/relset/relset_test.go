package relset_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/qopt/qopt/planner/relset"
)

func Example() {
	joined := relset.Of(0, 2).Union(relset.Of(2, 700))
	fmt.Println(joined, joined.Len(), joined.Without(700) == relset.Of(2, 0))
	// Output: {0 2 700} 3 true
}

func randomMembers(rng *rand.Rand) []int {
	limit := []int{5, 64, 65, 130, 1000}[rng.IntN(5)]
	members := make([]int, rng.IntN(8))
	for i := range members {
		members[i] = limit - 1 - rng.IntN(min(limit, 70))
	}
	slices.Sort(members)
	return slices.Compact(members)
}

func TestOperationsAgreeWithSortedLists(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for range 3000 {
		a, b := randomMembers(rng), randomMembers(rng)
		s, u := relset.Of(a...), relset.Of(b...)
		common := slices.DeleteFunc(slices.Clone(a), func(n int) bool { return !slices.Contains(b, n) })
		onlyA := slices.DeleteFunc(slices.Clone(a), func(n int) bool { return slices.Contains(b, n) })
		either := slices.Sorted(slices.Values(slices.Concat(onlyA, b)))
		for _, c := range []struct {
			got  relset.Set
			want []int
		}{{s, a}, {s.Union(u), either}, {s.Intersect(u), common}, {s.Minus(u), onlyA}} {
			if !slices.Equal(slices.Collect(c.got.All()), c.want) || c.got != relset.Of(c.want...) ||
				c.got.Len() != len(c.want) || c.got.IsEmpty() != (len(c.want) == 0) {
				t.Fatalf("of %v and %v: got %v, want %v", a, b, c.got, c.want)
			}
		}
		if s.Overlaps(u) != (len(common) > 0) || s.SubsetOf(u) != (len(onlyA) == 0) {
			t.Fatalf("%v and %v: Overlaps %t, SubsetOf %t", s, u, s.Overlaps(u), s.SubsetOf(u))
		}
		for _, n := range either {
			if s.Has(n) != slices.Contains(a, n) {
				t.Fatalf("%v.Has(%d) = %t", s, n, s.Has(n))
			}
		}
		if len(a) > 0 && (s.Min() != a[0] || s.Max() != a[len(a)-1]) {
			t.Fatalf("%v: Min %d, Max %d", s, s.Min(), s.Max())
		}
	}
}

func TestBelow(t *testing.T) {
	var want relset.Set
	for n := range 200 {
		if got := relset.Below(n); got != want || got.Max() != n-1 {
			t.Fatalf("Below(%d) = %v", n, got)
		}
		want = want.With(n)
	}
}

func TestSmallSetsDoNotAllocate(t *testing.T) {
	a, b := relset.Of(1, 63), relset.Of(2)
	if n := testing.AllocsPerRun(10, func() { a = a.Union(b).With(5).Minus(b).Intersect(a).Without(7) }); n != 0 {
		t.Errorf("%v allocations", n)
	}
}
