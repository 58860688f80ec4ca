package upper

import (
	"math/bits"
	"reflect"
	"slices"
	"testing"
)

func cube(keys int) [][]int {
	var sets [][]int
	for size := range keys + 1 {
		for mask := range uint(1) << keys {
			if bits.OnesCount(mask) != size {
				continue
			}
			set := []int{}
			for k := range keys {
				if mask>>k&1 == 1 {
					set = append(set, k)
				}
			}
			sets = append(sets, set)
		}
	}
	return sets
}

// By Sperner's theorem, a cube of n keys needs as many chains as it has sets of n/2 keys.
func TestFewestChainsOfCube(t *testing.T) {
	for keys, want := range []int{1, 1, 2, 3, 6, 10, 20, 35, 70} {
		chains, covered := fewestChains(cube(keys)), 0
		for _, chain := range chains {
			covered += len(chain)
			for i := 1; i < len(chain); i++ {
				if slices.ContainsFunc(chain[i-1], func(k int) bool { return !slices.Contains(chain[i], k) }) {
					t.Errorf("%d keys: %v is not a subset of %v", keys, chain[i-1], chain[i])
				}
			}
		}
		if len(chains) != want || covered != 1<<keys {
			t.Errorf("%d keys: %d chains cover %d sets, want %d and %d", keys, len(chains), covered, want, 1<<keys)
		}
	}
}

func TestFewestChainsKeepsDuplicates(t *testing.T) {
	got := fewestChains([][]int{{}, {}, {0}, {1}, {1}})
	if want := [][][]int{{{}, {}, {0}}, {{1}, {1}}}; !reflect.DeepEqual(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestRollupFollowsPreferredOrder(t *testing.T) {
	for _, c := range []struct{ preferred, want []int }{
		{nil, []int{1, 0, 2}},
		{[]int{1, 2, 0}, []int{1, 2, 0}},
		{[]int{2, 1}, []int{1, 0, 2}},
		{[]int{1, -1, 2}, []int{1, 0, 2}},
	} {
		if got := rollupOf([][]int{{1}, {0, 1, 2}}, c.preferred).sets[0].keys; !slices.Equal(got, c.want) {
			t.Errorf("preferring %v: got %v, want %v", c.preferred, got, c.want)
		}
	}
}
