package selectivity

import (
	"unicode/utf8"

	"github.com/qopt/qopt/catalog"
	"github.com/qopt/qopt/datum"
	"github.com/qopt/qopt/querytree"
)

// pattern is what the planner can tell from a pattern's text.
type pattern struct {
	// prefix starts every match, and is all of it if exact.
	prefix string
	exact  bool
	// rest is a guess at the selectivity of what follows the prefix.
	rest float64
}

// patternSyntax reads one language of patterns.
type patternSyntax func(text string) pattern

var (
	likeSyntax        patternSyntax = func(text string) pattern { return readLike(text, false) }
	foldedLikeSyntax  patternSyntax = func(text string) pattern { return readLike(text, true) }
	regexSyntax       patternSyntax = func(text string) pattern { return readRegex(text, false) }
	foldedRegexSyntax patternSyntax = func(text string) pattern { return readRegex(text, true) }
	prefixSyntax      patternSyntax = func(text string) pattern { return pattern{prefix: text, rest: 1} }
)

// matches is likesel and its siblings.
func (syntax patternSyntax) matches(r Request) float64 { return syntax.estimate(r, false) }

// fails is nlikesel and its siblings.
func (syntax patternSyntax) fails(r Request) float64 {
	negator := r.Catalog().Negator(r.Operator)
	if negator == nil {
		return r.Why.guess("the operator has no negator", 1-defaultMatch)
	}
	return syntax.estimate(r.as(negator), true)
}

func (syntax patternSyntax) support() *Support {
	selectivity := func(r Request) (float64, bool) {
		if r.AtJoin {
			return r.Why.guess("a pattern from another relation", defaultMatch), true
		}
		return syntax.matches(r), true
	}
	return &Support{Selectivity: selectivity, IndexConditions: syntax.indexConditions}
}

func (syntax patternSyntax) estimate(r Request, negate bool) float64 {
	operand, arg := r.Varying()
	var text datum.Value
	known := false
	if arg == 0 && patternType(operand.Type) != nil {
		text, known = r.Constant(1)
	}
	switch {
	case !known && negate:
		return r.Why.guess("not a column and a known pattern", 1-defaultMatch)
	case !known:
		return r.Why.guess("not a column and a known pattern", defaultMatch)
	case text.IsNull():
		return 0
	}
	var fraction float64
	if p := syntax(text.Text()); p.exact {
		fraction = equalsText(&operand, p.prefix, r.Why)
	} else {
		test := r.comparer(0)
		fraction = sampled(&operand, &test, text, r.Why, func() float64 {
			if p.prefix == "" {
				return r.Why.guess("by the pattern's characters", p.rest)
			}
			prefixed := r.estimator.startsWith(&operand, p.prefix, r.Why)
			if p.rest < 1 {
				r.Why.Note(Guess, "prefix %s × %s by the characters after it = %s", prefixed, p.rest, prefixed*p.rest)
			}
			return prefixed * p.rest
		})
	}
	if negate {
		return othersNotNull(&operand, fraction, r.Why)
	}
	return fraction
}

// patternType returns the type of the strings that a column is compared with, or nil if it holds none.
func patternType(column *datum.Type) *datum.Type {
	switch column {
	case datum.Text, datum.Char, datum.Bytea:
		return column
	case datum.Name:
		return datum.Text
	}
	return nil
}

func equalsText(o *Operand, text string, why *Derivation) float64 {
	test := comparer{test: catalog.Equal, ordering: o.Type}
	return equalsConstant(o, &test, datum.TextValue(text), why)
}

// matching is matchingsel, for any operator that is cheap enough to try on the statistics.
func matching(r Request) float64 {
	operand, arg := r.Varying()
	if arg < 0 {
		return r.Why.guess(notOneSided, matchingGuess)
	}
	value, known := r.Constant(1 - arg)
	switch {
	case !known:
		return r.Why.guess(notConstant, matchingGuess)
	case value.IsNull():
		return 0
	}
	test := r.comparer(arg)
	return sampled(&operand, &test, value, r.Why, func() float64 { return r.Why.guess("too small a histogram", matchingGuess) })
}

// sampled tries a test on the common values, and on the histogram's bounds as a sample of the others.
// The smaller that sample, the more the prior counts.
func sampled(o *Operand, test *comparer, constant datum.Value, why *Derivation, prior func() float64) float64 {
	const (
		usableSample, trustedSample = 10, 100
		leastShare                  = 0.0001
	)
	stats := o.Statistics
	if stats == nil {
		stats = new(catalog.Statistics)
	}
	var share float64
	if size := len(stats.Histogram); size < usableSample {
		share = prior()
	} else {
		// The two ends are outliers by construction.
		share = test.share(stats.Histogram[1:size-1], constant)
		why.read(o, "%s of %s histogram bounds pass", share, float64(size-2))
		if size < trustedSample {
			weight := float64(size) / trustedSample
			share = share*weight + prior()*(1-weight)
			why.Note(Arithmetic, "giving the histogram a weight of %s: %s", weight, share)
		}
	}
	if limited := within(share, leastShare, 1-leastShare); limited != share {
		share = why.guess("so extreme a share is not believed", limited)
	}
	passing, covered := test.commonShare(stats, constant)
	if covered > 0 {
		why.read(o, "common values cover %s, of which %s pass", covered, passing)
	}
	return withCommonValues(stats, share, passing, covered, why)
}

// startsWith estimates a prefix as the range of strings that have it.
func (e *Estimator) startsWith(o *Operand, prefix string, why *Derivation) float64 {
	textType := patternType(o.Type)
	beyond := func(test catalog.Comparison, name, text string) (float64, bool) {
		op := e.options.Catalog.FindOperator([]string{catalog.SystemSchema}, name, o.Type, textType)
		if op == nil {
			return 0, false
		}
		return e.histogramShare(o, bound{op, test, datum.TextValue(text), textType}, why)
	}
	share, ok := beyond(catalog.GreaterOrEqual, ">=", prefix)
	if !ok {
		return why.guess("no histogram for the prefix", defaultMatch)
	}
	if limit, ok := successor(prefix, textType); ok {
		below, _ := beyond(catalog.Less, "<", limit)
		why.Note(Arithmetic, "the prefix as a range: %s + %s - 1 = %s", share, below, below+share-1)
		share = below + share - 1
	}
	// The range is too narrow for the histogram if it seems to hold less than the prefix itself.
	return max(share, equalsText(o, prefix, why))
}

// successor returns a short string that is greater than all those with the prefix, if there is one.
func successor(prefix string, t *datum.Type) (string, bool) {
	for head := prefix; head != ""; {
		last, size := rune(head[len(head)-1]), 1
		if t != datum.Bytea {
			last, size = utf8.DecodeLastRuneInString(head)
		}
		head = head[:len(head)-size]
		next := last + 1
		switch {
		case t == datum.Bytea:
			if last < 0xFF {
				return head + string([]byte{byte(next)}), true
			}
		case t == datum.Char && next == ' ':
			// A trailing space would not count.
			return head + "!", true
		case utf8.RuneLen(next) == size:
			return head + string(next), true
		}
	}
	return "", false
}

// indexConditions turns a pattern's fixed prefix into a range of an index that is ordered by bytes.
func (syntax patternSyntax) indexConditions(r IndexRequest) (conditions []querytree.Expr, exact bool) {
	if len(r.Args) != 2 || r.Key != 0 || r.Family.Schema != catalog.SystemSchema {
		return nil, false
	}
	text, ok := r.Args[1].(*querytree.Const)
	textType := patternType(r.Args[0].Type())
	if !ok || text.Value.IsNull() || textType == nil {
		return nil, false
	}
	p := syntax(text.Value.Text())
	add := func(test catalog.Comparison, value string) {
		if condition := r.Condition(test, querytree.NewConst(datum.TextValue(value), textType)); condition != nil {
			conditions = append(conditions, condition)
		}
	}
	switch {
	case p.exact:
		add(catalog.Equal, p.prefix)
	case p.prefix != "":
		add(catalog.GreaterOrEqual, p.prefix)
		if limit, ok := successor(p.prefix, textType); ok {
			add(catalog.Less, limit)
		}
	}
	return conditions, false
}
