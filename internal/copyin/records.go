package copyin

import (
	"errors"
	"io"
	"strings"
	"unicode/utf8"

	"github.com/qopt/qopt/sqlerr"
)

// Lines is a source of lines, such as a textfile.Reader.
type Lines interface {
	Line() ([]byte, error)
	Number() int
	Locator
}

// Locator places an error at a line of a file.
type Locator interface {
	Locate(err error, line int) error
}

// Field is a value as the file has it, with quotes and escapes removed.
type Field struct {
	Text string
	// Null marks the NULL string, written without quotes.
	Null   bool
	Quoted bool
}

// Records splits lines into the records of COPY's text or CSV format.
type Records struct {
	Lines   Lines
	Options Options
	// Line is where the latest record starts.
	Line int

	fields []Field
}

// Next returns the fields of the next record, or io.EOF. The slice is valid until the next call.
func (r *Records) Next() ([]Field, error) {
	raw, err := r.Lines.Line()
	if err != nil {
		return nil, err
	}
	r.Line, r.fields = r.Lines.Number(), r.fields[:0]
	line := string(raw)
	switch {
	case line == `\.`:
		return nil, io.EOF
	case r.Options.CSV:
		err = r.splitCSV(line)
	default:
		err = r.splitText(line)
	}
	if err != nil {
		return nil, r.Lines.Locate(err, r.Line)
	}
	return r.fields, nil
}

// splitPlain splits a line in which no character has a special meaning but the delimiter.
func (r *Records) splitPlain(line string) {
	start, delimiter := 0, r.Options.Delimiter
	for i := 0; i <= len(line); i++ {
		if i == len(line) || line[i] == delimiter {
			r.fields = append(r.fields, Field{Text: line[start:i], Null: line[start:i] == r.Options.Null})
			start = i + 1
		}
	}
}

func (r *Records) splitText(line string) error {
	if strings.IndexByte(line, '\\') < 0 {
		r.splitPlain(line)
		return nil
	}
	start := 0
	for i := 0; i <= len(line); i++ {
		switch {
		case i == len(line) || line[i] == r.Options.Delimiter:
			field, err := r.textField(line[start:i])
			if err != nil {
				return err
			}
			r.fields, start = append(r.fields, field), i+1
		case line[i] != '\\':
		case i+1 < len(line):
			i++
		default:
			// A backslash before the line's end makes that a part of the value.
			more, err := r.Lines.Line()
			if errors.Is(err, io.EOF) {
				continue
			} else if err != nil {
				return err
			}
			line += "\n" + string(more)
			i++
		}
	}
	return nil
}

func (r *Records) textField(raw string) (Field, error) {
	if raw == r.Options.Null || !strings.Contains(raw, `\`) {
		return Field{Text: raw, Null: raw == r.Options.Null}, nil
	}
	text := make([]byte, 0, len(raw))
	for i := 0; i < len(raw); i++ {
		if raw[i] != '\\' {
			text = append(text, raw[i])
		} else if i+1 < len(raw) {
			char, size := unescape(raw[i+1:])
			text, i = append(text, char), i+size
		}
	}
	if !utf8.Valid(text) || strings.IndexByte(string(text), 0) >= 0 {
		return Field{}, sqlerr.New(sqlerr.CharacterNotInRepertoire, `invalid byte sequence for encoding "UTF8" in %.60q`, raw)
	}
	return Field{Text: string(text)}, nil
}

// unescape reads what follows a backslash.
func unescape(rest string) (char byte, size int) {
	base, start := 8, 0
	if rest[0] == 'x' {
		base, start = 16, 1
	}
	value, end := 0, start
	for ; end < min(len(rest), 3) && digit(rest[end], base) >= 0; end++ {
		value = value*base + digit(rest[end], base)
	}
	if end > start {
		return byte(value), end
	}
	if at := strings.IndexByte("bfnrtv", rest[0]); at >= 0 {
		return "\b\f\n\r\t\v"[at], 1
	}
	return rest[0], 1
}

// digit returns a digit's value, or -1.
func digit(c byte, base int) int {
	if c >= 'A' && c <= 'F' {
		c += 'a' - 'A'
	}
	return strings.IndexByte("0123456789abcdef"[:base], c)
}

func (r *Records) splitCSV(line string) error {
	o := &r.Options
	if strings.IndexByte(line, o.Quote) < 0 {
		r.splitPlain(line)
		return nil
	}
	var text []byte
	inQuotes, quoted := false, false
	for i := 0; i <= len(line); i++ {
		switch {
		case inQuotes && i == len(line):
			more, err := r.Lines.Line()
			if errors.Is(err, io.EOF) {
				return sqlerr.New(sqlerr.BadCopyFileFormat, "unterminated CSV quoted field")
			} else if err != nil {
				return err
			}
			text, line, i = append(text, '\n'), string(more), -1
		case !inQuotes && (i == len(line) || line[i] == o.Delimiter):
			r.fields = append(r.fields, Field{Text: string(text), Null: !quoted && string(text) == o.Null, Quoted: quoted})
			text, quoted = text[:0], false
		case inQuotes && line[i] == o.Escape && i+1 < len(line) && (line[i+1] == o.Quote || line[i+1] == o.Escape):
			i++
			text = append(text, line[i])
		case line[i] == o.Quote:
			inQuotes, quoted = !inQuotes, true
		default:
			text = append(text, line[i])
		}
	}
	return nil
}
