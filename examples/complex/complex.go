package main

import (
	"cmp"
	"errors"
	"fmt"
	"math/cmplx"
	"strconv"
	"strings"

	"github.com/qopt/qopt"
	"github.com/qopt/qopt/catalog"
	"github.com/qopt/qopt/datum"
)

var immutable = qopt.FunctionOptions{Volatility: catalog.Immutable}

// registerType makes Go's complex128 the SQL type complex, written (1,-2.5).
func registerType(db *qopt.Database) error {
	return qopt.RegisterType(db, "complex", qopt.TypeOptions[complex128]{
		Parse:   parse,
		Format:  func(z complex128) string { return fmt.Sprintf("(%g,%g)", real(z), imag(z)) },
		Compare: compare,
		Hash:    hash,
		Length:  16,
	})
}

func parse(text string) (complex128, error) {
	inner, opened := strings.CutPrefix(strings.TrimSpace(text), "(")
	inner, closed := strings.CutSuffix(inner, ")")
	first, second, _ := strings.Cut(inner, ",")
	re, firstErr := strconv.ParseFloat(strings.TrimSpace(first), 64)
	im, secondErr := strconv.ParseFloat(strings.TrimSpace(second), 64)
	if !opened || !closed || firstErr != nil || secondErr != nil {
		return 0, errors.New("expected two numbers, as in (1,-2.5)")
	}
	return complex(re, im), nil
}

// compare goes by the real part and then by the imaginary one. An order by magnitude would make 1 equal to i.
func compare(a, b complex128) int {
	return cmp.Or(datum.CompareFloats(real(a), real(b)), datum.CompareFloats(imag(a), imag(b)))
}

// hash uses the hash of double precision, which agrees with its comparison on NaN and on -0.
func hash(z complex128) uint64 {
	return 31*datum.Float8.Hash(datum.FloatValue(real(z))) + datum.Float8.Hash(datum.FloatValue(imag(z)))
}

func registerArithmetic(db *qopt.Database) error {
	return errors.Join(
		db.RegisterFunction("complex", func(re, im float64) complex128 { return complex(re, im) }, immutable),
		db.RegisterFunction("abs", cmplx.Abs, immutable),
		db.RegisterFunction("complex_add", func(a, b complex128) complex128 { return a + b }, immutable),
		db.RegisterFunction("complex_mul", func(a, b complex128) complex128 { return a * b }, immutable),
		db.RegisterOperator("+", "complex_add", qopt.OperatorOptions{Commutator: "+"}),
		db.RegisterOperator("*", "complex_mul", qopt.OperatorOptions{Commutator: "*"}),
	)
}

// total is the state of sum. Once a step has rounded, subtracting a row no longer gives the sum of the others.
type total struct {
	sum     complex128
	rounded bool
}

func (t total) add(z complex128) total {
	sum := t.sum + z
	return total{sum, t.rounded || sum-z != t.sum || sum-t.sum != z}
}

func registerSum(db *qopt.Database) error {
	return db.RegisterAggregate("sum", qopt.AggregateOptions{
		Add:   total.add,
		Final: func(t total) complex128 { return t.sum },
		Remove: func(t total, z complex128) (total, bool) {
			t = t.add(-z)
			return t, !t.rounded
		},
	})
}
