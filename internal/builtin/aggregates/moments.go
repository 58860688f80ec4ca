package aggregates

import (
	"github.com/qopt/qopt/datum"
	"github.com/qopt/qopt/internal/builtin/decimalmath"
	"github.com/qopt/qopt/internal/builtin/define"
)

// moments is the exact count, sum and, where wanted, sum of squares of some integers or numerics.
type moments struct {
	count        int64
	sum, squares datum.Decimal
	// widest counts the numbers that have the sum's scale, which shrinks when the last of them leaves.
	widest int64
}

// exactly returns an integer or a numeric as a decimal.
func exactly(v datum.Value) datum.Decimal {
	if v.Kind() == datum.KindInt {
		return datum.IntDecimal(v.Int())
	}
	return v.Numeric()
}

func (m *moments) add(d datum.Decimal, withSquares bool) {
	one := moments{count: 1, sum: d, widest: 1}
	if withSquares {
		one.squares = d.Mul(d)
	}
	m.merge(one)
}

func (m *moments) merge(other moments) {
	switch {
	case other.sum.Scale() > m.sum.Scale():
		m.widest = other.widest
	case other.sum.Scale() == m.sum.Scale():
		m.widest += other.widest
	}
	m.count, m.sum, m.squares = m.count+other.count, m.sum.Add(other.sum), m.squares.Add(other.squares)
}

// remove takes a number back, unless the moments of the rest cannot be known.
func (m *moments) remove(d datum.Decimal, withSquares bool) bool {
	if m.count == 1 {
		*m = moments{}
		return true
	}
	if d.Scale() == m.sum.Scale() {
		m.widest--
	}
	if !m.sum.Finite() || m.widest == 0 {
		return false
	}
	m.count, m.sum = m.count-1, m.sum.Sub(d)
	if withSquares {
		m.squares = m.squares.Sub(d.Mul(d))
	}
	return true
}

// A statistic is an aggregate's result over one or more numbers.
type statistic func(m moments) (datum.Value, error)

func (s statistic) of(m moments) (datum.Value, error) {
	if m.count == 0 {
		return datum.Null(), nil
	}
	return s(m)
}

func numericResult(d datum.Decimal, err error) (datum.Value, error) {
	return datum.NumericValue(d), err
}

func numericSum(m moments) (datum.Value, error) { return numericResult(m.sum.Checked()) }

func integerSum(m moments) (datum.Value, error) {
	sum, ok := m.sum.Int64()
	if !ok {
		return datum.Null(), define.OutOfRange("bigint out of range")
	}
	return datum.IntValue(sum), nil
}

func mean(m moments) (datum.Value, error) { return numericResult(m.sum.Div(datum.IntDecimal(m.count))) }

func allTrue(m moments) (datum.Value, error) {
	return datum.BoolValue(m.sum.Cmp(datum.IntDecimal(m.count)) == 0), nil
}

func anyTrue(m moments) (datum.Value, error) { return datum.BoolValue(m.sum.Sign() > 0), nil }

// spread is one of the measures of dispersion.
type spread struct {
	// names are the aggregate's, and the first is also in its final function's.
	names []string
	// lost is the degrees of freedom that a sample loses.
	lost int64
	root bool
}

var spreads = []spread{
	{[]string{"var_pop"}, 0, false}, {[]string{"var_samp", "variance"}, 1, false},
	{[]string{"stddev_pop"}, 0, true}, {[]string{"stddev_samp", "stddev"}, 1, true},
}

// exact computes (n Σx² - (Σx)²) / (n (n - lost)), or its root.
func (s spread) exact(m moments) (datum.Value, error) {
	if m.count <= s.lost {
		return datum.Null(), nil
	}
	n := datum.IntDecimal(m.count)
	numerator := n.Mul(m.squares).Sub(m.sum.Mul(m.sum))
	switch {
	case !numerator.Finite():
		return numericResult(decimalmath.NaN(), nil)
	case numerator.Sign() <= 0:
		return numericResult(datum.Decimal{}, nil)
	}
	variance, err := numerator.Div(n.Mul(datum.IntDecimal(m.count - s.lost)))
	if err != nil || !s.root {
		return numericResult(variance, err)
	}
	return numericResult(decimalmath.SqrtAt(variance, variance.Scale()))
}
