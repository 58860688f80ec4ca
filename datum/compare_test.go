package datum

import (
	"cmp"
	"testing"
)

func TestOrderAndHash(t *testing.T) {
	// Each type lists groups of equal values, in ascending order.
	for of, groups := range map[*Type][][]string{
		Float8:       {{"-inf"}, {"-0", "0"}, {"inf"}, {"nan"}},
		Numeric:      {{"-inf"}, {"-1e30"}, {"1", "1.0", "1.000000000000000000000000"}, {"1e30", "1000000000000000000000000000000.0"}, {"inf"}, {"nan"}},
		Char:         {{"", " "}, {"a", "a  "}, {"a\t"}, {"b"}},
		IntervalType: {{"-1 day"}, {"1 day", "24 hours"}, {"1 mon", "30 days"}},
		mood:         {{"sad"}, {"ok"}},
		Int4.Array:   {{"{}"}, {"[0:0]={1}"}, {"{1}"}, {"{1,2}"}, {"{{1,2}}"}, {"{1,NULL}"}},
		pair:         {{"(1,a)", "(1.0,a)"}, {"(1,)"}, {"(,a)"}},
	} {
		var values []Value
		var ranks []int
		for rank, group := range groups {
			for _, text := range group {
				values, ranks = append(values, parse(t, of, text)), append(ranks, rank)
			}
		}
		values, ranks = append(values, Null()), append(ranks, len(groups))
		for i, a := range values {
			for j, b := range values {
				order := cmp.Compare(of.Compare(a, b), 0)
				if order != cmp.Compare(ranks[i], ranks[j]) || order == 0 && of.Hash(a) != of.Hash(b) || Identical(a, b) != (i == j) {
					t.Errorf("%s: %q against %q: order %d, identical %v", of, of.Text(a, nil), of.Text(b, nil), order, Identical(a, b))
				}
			}
		}
	}
}
