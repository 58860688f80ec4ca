package selectivity

import "github.com/qopt/qopt/datum"

// equal is eqsel.
func equal(r Request) float64 { return equality(r, false) }

// notEqual is neqsel: the rows that are neither equal nor NULL.
func notEqual(r Request) float64 {
	negator := r.Catalog().Negator(r.Operator)
	if negator == nil {
		return r.Why.guess("the operator has no negator", 1-defaultEquality)
	}
	return equality(r.as(negator), true)
}

func equality(r Request, negate bool) float64 {
	operand, arg := r.Varying()
	if arg < 0 {
		fraction := r.Why.guess(notOneSided, defaultEquality)
		if negate {
			return complement(fraction, r.Why)
		}
		return fraction
	}
	var fraction float64
	switch constant, known := r.Constant(1 - arg); {
	case !known:
		fraction = equalsAnyValue(&operand, r.Why)
	case constant.IsNull():
		return 0
	default:
		test := r.comparer(arg)
		fraction = equalsConstant(&operand, &test, constant, r.Why)
	}
	if negate {
		return othersNotNull(&operand, fraction, r.Why)
	}
	return fraction
}

// The reasons for which most estimators fall back on their defaults.
const (
	notOneSided = "not a comparison of a column with a value"
	notConstant = "the value is not known when planning"
	noStatistic = "no statistics"
)

func othersNotNull(o *Operand, fraction float64, why *Derivation) float64 {
	rest := 1 - fraction - o.NullFraction()
	why.Note(Arithmetic, "negated: 1 - %s - nulls %s = %s", fraction, o.NullFraction(), rest)
	return clamp(rest)
}

// equalsConstant estimates equality with a value that is not NULL.
func equalsConstant(o *Operand, test *comparer, constant datum.Value, why *Derivation) float64 {
	if o.Statistics == nil || o.Unique && o.Relation.Tuples >= 1 {
		return equalsAnyValue(o, why)
	}
	common, frequencies := o.common()
	for i := range common {
		if test.holds(common[i], constant) {
			why.read(o, "most common value number %s has frequency %s", float64(i+1), frequencies[i])
			return clamp(frequencies[i])
		}
	}
	// A value outside the most-common list gets an even share of what the list leaves.
	covered, listed := sum(frequencies), float64(len(common))
	why.read(o, "not among %s common values, which cover %s; null fraction %s", listed, covered, o.NullFraction())
	distinct, _ := o.Distinct(why)
	others := max(distinct-listed, 1)
	fraction := clamp(1-covered-o.NullFraction()) / others
	why.Note(Arithmetic, "(1 - %s - %s) / %s other values = %s", covered, o.NullFraction(), others, fraction)
	if last := len(common) - 1; last >= 0 && fraction > frequencies[last] {
		fraction = frequencies[last]
		why.Note(Arithmetic, "at most the least common frequency, %s", fraction)
	}
	return fraction
}

// equalsAnyValue estimates equality with a value that could be any of the operand's.
func equalsAnyValue(o *Operand, why *Derivation) float64 {
	if o.Unique && o.Relation.Tuples >= 1 {
		why.read(o, "unique, so 1 / %s rows", o.Relation.Tuples)
		return 1 / o.Relation.Tuples
	}
	distinct, _ := o.Distinct(why)
	fraction := (1 - o.NullFraction()) / distinct
	why.Note(Arithmetic, "(1 - nulls %s) / %s values = %s", o.NullFraction(), distinct, fraction)
	if _, frequencies := o.common(); len(frequencies) > 0 && fraction > frequencies[0] {
		fraction = frequencies[0]
		why.Note(Arithmetic, "at most the greatest frequency, %s", fraction)
	}
	return clamp(fraction)
}
