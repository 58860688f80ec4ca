package datum

import (
	"slices"
	"strings"

	"github.com/qopt/qopt/sqlerr"
)

// Parse reads a value from its text form and fits it to the modifier, as COPY does.
// The value may share the text's memory. The constraints of domains are not checked.
func (t *Type) Parse(text string, modifier Modifier, format *Format) (Value, error) {
	if t.Input != nil {
		return t.Input(text, modifier, format)
	}
	switch t.Class {
	case ClassDomain:
		return t.Base.Parse(text, t.BaseModifier, format)
	case ClassArray:
		return parseArray(t.Element, text, modifier, format)
	case ClassComposite:
		return parseRecord(t, text, format)
	case ClassEnum:
		if place := slices.Index(t.Labels, text); place >= 0 {
			return IntValue(int64(place)), nil
		}
		return Value{}, sqlerr.New(sqlerr.InvalidTextRepresentation, `invalid input value for enum %s: "%s"`, t, text)
	case ClassOpaque:
		return TextValue(text), nil
	}
	if t == AnyRecord {
		return Value{}, sqlerr.New(sqlerr.FeatureNotSupported, "input of anonymous composite types is not implemented")
	}
	return Value{}, sqlerr.New(sqlerr.FeatureNotSupported, "cannot accept a value of type %s", t.Name)
}

// AppendText appends a value's text form. It appends nothing for NULL. It cannot return an error, so for
// a value nested too deeply to print it panics with a *sqlerr.Error, which a session reports as the statement's.
func (t *Type) AppendText(dst []byte, v Value, format *Format) []byte {
	switch {
	case v.IsNull():
		return dst
	case t.Output != nil:
		return t.Output(dst, v, format)
	case t.Class == ClassDomain:
		return t.Base.AppendText(dst, v, format)
	case t.Class == ClassEnum:
		return append(dst, t.Labels[v.bits]...)
	case t.Class == ClassArray:
		return appendArray(dst, t.Element, v.Array(), format)
	case v.Record() != nil:
		return appendRecord(dst, v.Record(), format)
	}
	return append(dst, v.Text()...)
}

// Text returns a value's text form, which is empty for NULL.
func (t *Type) Text(v Value, format *Format) string {
	if v.kind == KindText && t.Category == CategoryString && t.Schema == systemSchema {
		return v.Text()
	}
	return string(t.AppendText(nil, v, format))
}

func invalidSyntax(typeName, text string) error {
	return sqlerr.New(sqlerr.InvalidTextRepresentation, `invalid input syntax for type %s: "%s"`, typeName, text)
}

const spaces = " \t\n\r\v\f"

func trimSpaces(text string) string {
	if text != "" && text[0] > ' ' && text[len(text)-1] > ' ' {
		return text
	}
	return strings.Trim(text, spaces)
}

// cutSign removes a leading + or -.
func cutSign(text string) (rest string, negative bool) {
	if text != "" && (text[0] == '-' || text[0] == '+') {
		return text[1:], text[0] == '-'
	}
	return text, false
}
