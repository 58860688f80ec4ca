package datum

import (
	"fmt"
	"math/big"
	"math/rand/v2"
	"testing"
)

// randomDecimal favours coefficients near the edge of 64 bits, where the two forms meet.
func randomDecimal(t *testing.T, random *rand.Rand) Decimal {
	text := fmt.Sprintf("%d%se-%d", int64(random.Uint64())>>random.IntN(64), []string{"", "", "7", "000"}[random.IntN(4)], random.IntN(24))
	d, err := ParseDecimal(text)
	if err != nil {
		t.Fatal(err)
	}
	return d
}

func rational(d Decimal) *big.Rat {
	r, _ := new(big.Rat).SetString(d.String())
	return r
}

func TestDecimalArithmeticIsExact(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 5000 {
		a, b := randomDecimal(t, random), randomDecimal(t, random)
		x, y := rational(a), rational(b)
		expect := func(operation string, got Decimal, exact *big.Rat, scale int32) {
			// FloatString rounds halves away from zero, as numeric does.
			if want, _ := ParseDecimal(exact.FloatString(int(scale))); got.String() != want.String() {
				t.Fatalf("%s %s %s is %s, want %s", a, operation, b, got, want)
			}
		}
		expect("+", a.Add(b), new(big.Rat).Add(x, y), max(a.scale, b.scale))
		expect("-", a.Sub(b), new(big.Rat).Sub(x, y), max(a.scale, b.scale))
		expect("*", a.Mul(b), new(big.Rat).Mul(x, y), a.scale+b.scale)
		expect("rounded like", a.Round(b.scale), x, b.scale)
		if quotient, err := a.Div(b); err == nil {
			expect("/", quotient, new(big.Rat).Quo(x, y), quotient.scale)
		} else if b.Sign() != 0 {
			t.Fatal(err)
		}
		if want, _ := x.Float64(); a.Cmp(b) != x.Cmp(y) || a.Float64() != want {
			t.Fatalf("%s compares with %s as %d, and is the float %g", a, b, a.Cmp(b), a.Float64())
		}
		if padded := a.Round(a.scale + b.scale); padded.hash() != a.hash() {
			t.Fatalf("%s and %s hash differently", a, padded)
		}
	}
}

func TestDivisionScales(t *testing.T) {
	for _, c := range [][3]string{
		{"1", "3", "0.33333333333333333333"}, {"10", "4", "2.5000000000000000"}, {"100000", "3", "33333.333333333333"},
		{"1", "1e10", "0.0000000001000000000000000000"}, {"1", "inf", "0"}, {"inf", "-inf", "NaN"},
	} {
		got, err := parse(t, Numeric, c[0]).Numeric().Div(parse(t, Numeric, c[1]).Numeric())
		if err != nil || got.String() != c[2] {
			t.Errorf("%s / %s is %s (%v), want %s", c[0], c[1], got, err, c[2])
		}
	}
}
