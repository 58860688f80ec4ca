package aggregates

import (
	"math"

	"github.com/qopt/qopt/catalog"
	"github.com/qopt/qopt/datum"
	"github.com/qopt/qopt/internal/builtin/define"
	"github.com/qopt/qopt/internal/builtin/numbers"
)

// floatMoments is Youngs and Cramer's state: the count, and for each variable its sum and its sum of
// squared deviations, and last the sum of the products of two variables' deviations.
// One variable uses the first three places.
type floatMoments [6]float64

const (
	atCount = iota
	atSumX
	atXX
	atSumY
	atYY
	atXY

	oneVariable  = atSumY
	twoVariables = len(floatMoments{})
)

func finite(f float64) bool { return math.Abs(f) <= math.MaxFloat64 }

// settle tells an overflow from the infinity that an infinite input brings, whose deviations are NaN.
func (m *floatMoments) settle(at int, before, x float64) error {
	if finite(m[at]) && finite(m[at+1]) {
		return nil
	}
	if (math.IsInf(m[at], 0) || math.IsInf(m[at+1], 0)) && finite(before) && finite(x) {
		return numbers.ErrOverflow()
	}
	m[at+1] = math.NaN()
	return nil
}

func (m *floatMoments) add(x float64) error {
	before := m[atSumX]
	m[atCount]++
	m[atSumX] += x
	if n := m[atCount]; n > 1 {
		// The conversions keep a multiplication and an addition from being fused, which rounds differently.
		deviation := float64(x*n) - m[atSumX]
		m[atXX] += deviation * deviation / (n * (n - 1))
	}
	return m.settle(atSumX, before, x)
}

// addPair rounds as PostgreSQL's two-variable aggregates do, which multiply by a reciprocal.
func (m *floatMoments) addPair(y, x float64) error {
	before := *m
	m[atCount]++
	m[atSumX] += x
	m[atSumY] += y
	if n := m[atCount]; n > 1 {
		dx, dy, weight := float64(x*n)-m[atSumX], float64(y*n)-m[atSumY], 1/(n*(n-1))
		m[atXX] += float64(dx * dx * weight)
		m[atYY] += float64(dy * dy * weight)
		m[atXY] += float64(dx * dy * weight)
	}
	if err := m.settle(atSumX, before[atSumX], x); err != nil {
		return err
	}
	err := m.settle(atSumY, before[atSumY], y)
	if math.IsNaN(m[atXX] + m[atYY]) {
		m[atXY] = math.NaN()
	}
	return err
}

func (m *floatMoments) merge(other floatMoments) {
	n1, n2 := m[atCount], other[atCount]
	var dx, dy float64
	if n1 > 0 && n2 > 0 {
		dx, dy = m[atSumX]/n1-other[atSumX]/n2, m[atSumY]/n1-other[atSumY]/n2
	}
	for i := range m {
		m[i] += other[i]
	}
	n := max(n1+n2, 1)
	m[atXX] += float64(n1 * n2 * dx * dx / n)
	m[atYY] += float64(n1 * n2 * dy * dy / n)
	m[atXY] += float64(n1 * n2 * dx * dy / n)
}

// A floatStatistic is an aggregate's result, and whether that is defined, over one or more rows.
type floatStatistic func(m *floatMoments) (float64, bool)

func (s floatStatistic) of(m *floatMoments) datum.Value {
	if result, defined := s(m); defined && m[atCount] > 0 {
		return datum.FloatValue(result)
	}
	return datum.Null()
}

// perRow divides one of the sums by the count less so many degrees of freedom.
func perRow(at int, lost float64) floatStatistic {
	return func(m *floatMoments) (float64, bool) { return m[at] / (m[atCount] - lost), m[atCount] > lost }
}

func (s spread) float(m *floatMoments) (float64, bool) {
	variance, defined := perRow(atXX, float64(s.lost))(m)
	if s.root {
		return math.Sqrt(variance), defined
	}
	return variance, defined
}

// floatAccumulator is no Merger, since the order of the rows changes how floats round.
type floatAccumulator struct {
	nullFilter
	result floatStatistic
	states []floatMoments
}

func (a *floatAccumulator) Resize(groups int) { a.states = resized(a.states, groups) }

func (a *floatAccumulator) Add(groups []int32, args []*datum.Vector, rows datum.Selection) (err error) {
	for _, i := range a.present(args, rows) {
		if state := &a.states[groupOf(groups, i)]; len(args) == 1 {
			err = state.add(args[0].Floats[i])
		} else {
			err = state.addPair(args[0].Floats[i], args[1].Floats[i])
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (a *floatAccumulator) Result(group int) (datum.Value, error) {
	return a.result.of(&a.states[group]), nil
}

func (s floatStatistic) accumulator(*catalog.Call) catalog.Accumulator {
	return &floatAccumulator{result: s}
}

func readFloatState(state datum.Value, length int) (m floatMoments, err error) {
	elements, err := stateElements(state, length)
	for i, element := range elements {
		m[i] = element.Float()
	}
	return m, err
}

// floatTransition implements a function that changes a state held in a float8 array.
func floatTransition(length int, change func(m *floatMoments, args []datum.Value) error) define.Impl {
	return define.Raw(func(_ *catalog.Call, args []datum.Value) (datum.Value, error) {
		m, err := readFloatState(args[0], length)
		if err == nil {
			err = change(&m, args[1:])
		}
		elements := make([]datum.Value, length)
		for i := range elements {
			elements[i] = datum.FloatValue(m[i])
		}
		return datum.ArrayValue(elements), err
	})
}

func floatCombination(length int) define.Impl {
	return floatTransition(length, func(m *floatMoments, args []datum.Value) error {
		other, err := readFloatState(args[0], length)
		m.merge(other)
		return err
	})
}

func (s floatStatistic) final(length int) define.Impl {
	return define.Try1(func(state datum.Value) (datum.Value, error) {
		m, err := readFloatState(state, length)
		return s.of(&m), err
	})
}

func registerFloatStatistics(r *define.Registry) {
	adding := floatTransition(oneVariable, func(m *floatMoments, args []datum.Value) error { return m.add(args[0].Float()) })
	r.Func("float4_accum(_float8, float4) _float8", adding)
	r.Func("float8_accum(_float8, float8) _float8", adding)
	r.Func("float8_combine(_float8, _float8) _float8", floatCombination(oneVariable))
	statistic := func(s floatStatistic, names ...string) {
		final := r.Func("float8_"+names[0]+"(_float8) float8", s.final(oneVariable))
		for _, name := range names {
			for _, t := range []string{"float4", "float8"} {
				enter(r, name+"("+t+") float8", spec{t + "_accum", final.Name, "float8_combine", "{0,0,0}", 0, s.accumulator})
			}
		}
	}
	statistic(perRow(atSumX, 0), "avg")
	for _, s := range spreads {
		statistic(s.float, s.names...)
	}
}

func registerRegressions(r *define.Registry) {
	r.Func("float8_regr_accum(_float8, float8, float8) _float8", floatTransition(twoVariables,
		func(m *floatMoments, args []datum.Value) error { return m.addPair(args[0].Float(), args[1].Float()) }))
	r.Func("float8_regr_combine(_float8, _float8) _float8", floatCombination(twoVariables))
	statistic := func(name string, s floatStatistic) {
		final := r.Func("float8_"+name+"(_float8) float8", s.final(twoVariables))
		enter(r, name+"(float8, float8) float8", spec{"float8_regr_accum", final.Name, "float8_regr_combine", "{0,0,0,0,0,0}", 0, s.accumulator})
	}
	statistic("regr_sxx", func(m *floatMoments) (float64, bool) { return m[atXX], true })
	statistic("regr_syy", func(m *floatMoments) (float64, bool) { return m[atYY], true })
	statistic("regr_sxy", func(m *floatMoments) (float64, bool) { return m[atXY], true })
	statistic("regr_avgx", perRow(atSumX, 0))
	statistic("regr_avgy", perRow(atSumY, 0))
	statistic("covar_pop", perRow(atXY, 0))
	statistic("covar_samp", perRow(atXY, 1))
	statistic("corr", func(m *floatMoments) (float64, bool) {
		return m[atXY] / math.Sqrt(m[atXX]*m[atYY]), m[atXX] != 0 && m[atYY] != 0
	})
	statistic("regr_r2", func(m *floatMoments) (float64, bool) {
		if m[atYY] == 0 {
			return 1, m[atXX] != 0
		}
		return m[atXY] * m[atXY] / (m[atXX] * m[atYY]), m[atXX] != 0
	})
	statistic("regr_slope", func(m *floatMoments) (float64, bool) { return m[atXY] / m[atXX], m[atXX] != 0 })
	statistic("regr_intercept", func(m *floatMoments) (float64, bool) {
		return (m[atSumY] - m[atSumX]*m[atXY]/m[atXX]) / m[atCount], m[atXX] != 0
	})
}
