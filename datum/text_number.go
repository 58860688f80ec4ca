package datum

import (
	"errors"
	"fmt"
	"math"
	"math/big"
	"strconv"
	"strings"

	"github.com/qopt/qopt/sqlerr"
)

type inputFunc = func(text string, modifier Modifier, format *Format) (Value, error)

func parseBool(text string, _ Modifier, _ *Format) (Value, error) {
	word := strings.ToLower(trimSpaces(text))
	abbreviates := func(full string) bool { return strings.HasPrefix(full, word) }
	switch {
	case word == "":
	case abbreviates("true") || abbreviates("yes") || word == "on" || word == "1":
		return BoolValue(true), nil
	case abbreviates("false") || abbreviates("no") || word == "of" || word == "off" || word == "0":
		return BoolValue(false), nil
	}
	return Value{}, invalidSyntax("boolean", text)
}

func appendBool(dst []byte, v Value, _ *Format) []byte { return append(dst, "ft"[v.bits&1]) }

func integerParser(t *Type) inputFunc {
	unused := 64 - 8*t.Length
	return func(text string, _ Modifier, _ *Format) (Value, error) {
		n, err := strconv.Atoi(trimSpaces(text))
		switch {
		case err == nil && n<<unused>>unused == n:
			return IntValue(int64(n)), nil
		case err == nil || errors.Is(err, strconv.ErrRange):
			return Value{}, outOfRange(t.SQLName, text)
		}
		return Value{}, invalidSyntax(t.SQLName, text)
	}
}

func outOfRange(typeName, text string) error {
	return sqlerr.New(sqlerr.NumericValueOutOfRange, `value "%s" is out of range for type %s`, text, typeName)
}

func appendInteger(dst []byte, v Value, _ *Format) []byte { return strconv.AppendInt(dst, v.bits, 10) }

func parseOID(text string, _ Modifier, _ *Format) (Value, error) {
	n, err := strconv.ParseInt(trimSpaces(text), 10, 64)
	switch {
	case errors.Is(err, strconv.ErrSyntax):
		return Value{}, invalidSyntax("oid", text)
	case n < math.MinInt32 || n > math.MaxUint32:
		return Value{}, outOfRange("oid", text)
	}
	return IntValue(int64(uint32(n))), nil
}

func parseRegclass(text string, _ Modifier, format *Format) (Value, error) {
	switch {
	case text == "-":
		return IntValue(0), nil
	case text != "" && strings.Trim(text, "0123456789") == "":
		return parseOID(text, 0, nil)
	case format == nil || format.Relations == nil:
		return Value{}, sqlerr.Unsupported("reading a regclass without a catalog")
	}
	id, err := format.Relations.RelationID(text)
	return IntValue(id), err
}

func appendRegclass(dst []byte, v Value, format *Format) []byte {
	if v.bits == 0 {
		return append(dst, '-')
	}
	if format != nil && format.Relations != nil {
		if name := format.Relations.RelationName(v.bits); name != "" {
			return append(dst, name...)
		}
	}
	return appendInteger(dst, v, nil)
}

func floatParser(t *Type) inputFunc {
	return func(text string, _ Modifier, _ *Format) (Value, error) {
		number := trimSpaces(text)
		f, err := strconv.ParseFloat(number, 8*t.Length)
		if errors.Is(err, strconv.ErrSyntax) && strings.ContainsAny(number, "xX") {
			// In C, a hexadecimal number needs no exponent.
			f, err = strconv.ParseFloat(number+"p0", 8*t.Length)
		}
		if unsigned, _ := cutSign(number); err != nil && strings.EqualFold(unsigned, "nan") {
			return FloatValue(math.NaN()), nil
		}
		switch {
		case errors.Is(err, strconv.ErrSyntax) || strings.IndexByte(number, '_') >= 0:
			return Value{}, invalidSyntax(t.SQLName, text)
		case err != nil || f == 0 && hasNonzeroDigit(number):
			return Value{}, sqlerr.New(sqlerr.NumericValueOutOfRange, `"%s" is out of range for type %s`, number, t.SQLName)
		}
		return FloatValue(f), nil
	}
}

// hasNonzeroDigit tells a number that underflowed to zero from one that was written as zero.
func hasNonzeroDigit(number string) bool {
	first := strings.IndexAny(number, "123456789eEpP")
	return first >= 0 && number[first] <= '9'
}

// floatAppender writes the shortest text that reads back exactly, with an exponent outside the
// range in which all of the type's reliable digits show.
func floatAppender(t *Type) func([]byte, Value, *Format) []byte {
	small, large, reliable := 1e-4, 1e15, 15
	if t == Float4 {
		small, large, reliable = float64(float32(1e-4)), 1e6, 6
	}
	return func(dst []byte, v Value, format *Format) []byte {
		f := v.Float()
		switch size := math.Abs(f); {
		case math.IsInf(f, 1):
			return append(dst, "Infinity"...)
		case math.IsInf(f, -1):
			return append(dst, "-Infinity"...)
		case format != nil && format.ShortFloats > 0:
			return fmt.Appendf(dst, "%.*g", max(reliable+1-format.ShortFloats, 1), f)
		case size != 0 && size < small || size >= large:
			return appendScientific(dst, f, 8*t.Length)
		}
		return strconv.AppendFloat(dst, f, 'f', -1, 8*t.Length)
	}
}

// appendScientific, unlike Go, never settles for digits that lie exactly between two floats.
// Those can be the shortest only for a number too large to have a fraction.
func appendScientific(dst []byte, f float64, bits int) []byte {
	neighbour := func(toward float64) float64 { return math.Nextafter(f, toward) }
	if bits == 32 {
		neighbour = func(toward float64) float64 { return float64(math.Nextafter32(float32(f), float32(toward))) }
	}
	text := strconv.FormatFloat(f, 'e', -1, bits)
	if math.Abs(f-neighbour(0)) < 2 {
		return append(dst, text...)
	}
	inside := func(text string) bool {
		const wholeRange = 1100
		written, _, _ := big.ParseFloat(text, 10, wholeRange, big.ToNearestEven)
		excess := written.Sub(written, big.NewFloat(f))
		gap := neighbour(math.Inf(excess.Sign())) - f
		return excess.Abs(excess).Cmp(big.NewFloat(math.Abs(gap)/2)) < 0
	}
	for digits := max(strings.IndexByte(text, 'e')-len("-0."), 0); !inside(text); digits++ {
		text = strconv.FormatFloat(f, 'e', digits, bits)
	}
	return append(dst, text...)
}

func parseNumeric(text string, modifier Modifier, _ *Format) (Value, error) {
	d, err := ParseDecimal(text)
	if err == nil && modifier != 0 {
		d, err = d.fit(modifier)
	}
	return NumericValue(d), err
}

func appendNumeric(dst []byte, v Value, _ *Format) []byte { return v.Numeric().appendText(dst) }
