package patterns

import (
	"errors"
	"iter"
	"regexp"
	"regexp/syntax"
	"unicode/utf8"

	"github.com/qopt/qopt/datum"
	"github.com/qopt/qopt/sqlerr"
)

type source struct{ pattern, flags string }

// regex is a compiled expression that matches as POSIX does: leftmost, and then longest or shortest.
type regex struct {
	plain *regexp.Regexp
	// afterCharacter is one character and then the expression. It continues a search if the text before matters.
	afterCharacter *regexp.Regexp
	// exact, for an expression that prefers the shortest match, divides that match among the groups.
	exact *regexp.Regexp
}

// maxPatternLength bounds the time that translation takes.
const maxPatternLength = 1 << 16

func compileRegex(s source) (*regex, error) {
	t := translator{rest: s.pattern}
	if len(s.pattern) > maxPatternLength {
		return nil, invalidRegex("regular expression is too complex")
	}
	if err := t.set(s.flags); err != nil {
		return nil, err
	}
	if err := t.translate(); err != nil {
		return nil, err
	}
	var failure error
	greedy := t.top().preference != shortest
	compile := func(before, expression, after string) *regexp.Regexp {
		re, err := regexp.Compile(before + "(?" + t.flagsForRE2() + ":" + expression + ")" + after)
		if err != nil {
			failure = err
		} else if greedy {
			re.Longest()
		}
		return re
	}
	re, search := new(regex), t.out
	if !greedy {
		search, re.exact = t.sparing, compile(`\A`, t.out, `\z`)
	}
	if re.plain = compile("", search, ""); t.asserts {
		re.afterCharacter = compile("(?s:.)", search, "")
	}
	if problem, ok := errors.AsType[*syntax.Error](failure); ok {
		if problem.Code == syntax.ErrInvalidRepeatSize {
			return nil, sqlerr.Unsupported("a regular expression with more than 1000 nested repetitions")
		}
		return nil, invalidRegex(string(problem.Code))
	}
	return re, failure
}

func (o options) flagsForRE2() (flags string) {
	for i, set := range []bool{o.ignoreCase, !o.lineDots, o.lineAnchors} {
		if set {
			flags += "ism"[i : i+1]
		}
	}
	return flags
}

func regexMatcher(flags string) func(string) (matcher, error) {
	return func(pattern string) (matcher, error) {
		re, err := compileRegex(source{pattern, flags})
		if err != nil {
			return nil, err
		}
		return re.plain.MatchString, nil
	}
}

// match has the start and the end of the whole match and then of each group, which are -1 if it took no part.
type match []int

func (m match) group(text string, n int) datum.Value {
	if 2*n >= len(m) || m[2*n] < 0 {
		return datum.Null()
	}
	return datum.TextValue(text[m[2*n]:m[2*n+1]])
}

// groups returns the groups as an array, or the whole match if there are none.
func (m match) groups(text string) datum.Value {
	var values []datum.Value
	for n := min(1, len(m)/2-1); n < len(m)/2; n++ {
		values = append(values, m.group(text, n))
	}
	return datum.ArrayValue(values)
}

func search(re *regexp.Regexp, text string, from int) match {
	m := re.FindStringSubmatchIndex(text[from:])
	for i := range m {
		if m[i] >= 0 {
			m[i] += from
		}
	}
	return m
}

// find returns the first match that starts at or after an offset, or nil.
func (re *regex) find(text string, from int) (m match) {
	if from == 0 || re.afterCharacter == nil {
		m = search(re.plain, text, from)
	} else {
		_, size := utf8.DecodeLastRuneInString(text[:from])
		if m = search(re.afterCharacter, text, from-size); m != nil {
			_, size = utf8.DecodeRuneInString(text[m[0]:])
			m[0] += size
		}
	}
	if len(m) > 2 && re.exact != nil {
		if divided := search(re.exact, text[:m[1]], m[0]); divided != nil {
			return divided
		}
	}
	return m
}

// all lists the matches from an offset on. Unlike in Go, an empty one may follow directly on another.
func (re *regex) all(text string, from int) iter.Seq[match] {
	return func(yield func(match) bool) {
		for from <= len(text) {
			m := re.find(text, from)
			if m == nil || !yield(m) {
				return
			}
			if from = m[1]; m[0] == m[1] {
				_, size := utf8.DecodeRuneInString(text[from:])
				from += max(size, 1)
			}
		}
	}
}

// substring returns the first group of the first match or, if there are no groups, that match.
func (re *regex) substring(text string) datum.Value {
	return re.find(text, 0).group(text, min(re.plain.NumSubexp(), 1))
}
