package geqo

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestCrossoversYieldToursAndKeepTheParents(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for name, crossover := range map[string]Crossover{"ERX": ERX, "PMX": PMX, "CX": CX, "PX": PX, "OX1": OX1, "OX2": OX2} {
		novel := 0
		for range 500 {
			n := 2 + random.IntN(20)
			mother, father := random.Perm(n), random.Perm(n)
			before := slices.Concat(mother, father)
			child := crossover(mother, father, random)
			if !isPermutation(child, n) || !slices.Equal(before, slices.Concat(mother, father)) {
				t.Fatalf("%s of %v gave %v", name, before, child)
			}
			if !slices.Equal(child, mother) && !slices.Equal(child, father) {
				novel++
			}
		}
		if novel < 300 {
			t.Errorf("%s made only %d new tours of 500", name, novel)
		}
	}
}

func TestERXKeepsTheEdgesOfEqualParents(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	parent := random.Perm(30)
	places, child := positions(parent), ERX(parent, parent, random)
	for i := 1; i < len(child); i++ {
		if step := (places[child[i]] - places[child[i-1]] + 30) % 30; step != 1 && step != 29 {
			t.Fatalf("%v has an edge that %v lacks", child, parent)
		}
	}
}

func TestOrderCrossoverOnTheTextbookExample(t *testing.T) {
	mother, father := []int{0, 1, 2, 3, 4, 5, 6, 7, 8}, []int{3, 4, 1, 0, 7, 6, 5, 8, 2}
	kept := []bool{3: true, 4: true, 5: true, 6: true, 8: false}
	if got, want := fillAround(mother, father, kept, 7), []int{1, 0, 7, 3, 4, 5, 6, 8, 2}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestSelectionIsLinearlyBiased(t *testing.T) {
	const size, draws = 100, 100000
	for _, bias := range []float64{1.5, 2} {
		var counts [size]float64
		for i := range draws {
			counts[biasedRank(size, bias, float64(i)/draws)]++
		}
		if ratio := counts[0] / counts[size/2]; math.Abs(ratio-bias) > 0.03 {
			t.Errorf("bias %v: the fittest is %v times as likely as the median", bias, ratio)
		}
	}
}

func TestDefaultPoolSize(t *testing.T) {
	for _, c := range []struct{ effort, relations, want int }{{0, 3, 50}, {0, 6, 128}, {0, 12, 250}, {10, 100, 500}, {1, 2, 10}} {
		if got := (Enumerator{Effort: c.effort}).poolSize(c.relations); got != c.want {
			t.Errorf("%+v: got %d", c, got)
		}
	}
}
