package qopt

import (
	"io"

	"github.com/qopt/qopt/internal/script"
)

// Statement is one SQL statement. Only Text is required.
type Statement struct {
	Text string
	// Name is from a preceding "-- name: X" comment, if there is one.
	Name string
	// File, Line and Column say where Text starts, for errors.
	File         string
	Line, Column int

	data      *script.InlineData
	reconnect bool
}

// locate gives an error the file, line and column that it has in the statement's script.
func (s Statement) locate(err error) error {
	if err == nil {
		return nil
	}
	return script.Statement{Text: s.Text, File: s.File, Line: s.Line, Column: s.Column}.Locate(err)
}

// ScriptOptions say how a script is read.
type ScriptOptions struct {
	// Encoding is needed for a file that is not Unicode and does not declare its own, as in "WIN1252".
	Encoding string
	// Echo, if not nil, receives the text of psql's \echo.
	Echo func(string)
}

// Script reads statements one at a time, as psql would. It may be gzipped.
type Script struct{ reader *script.Reader }

// NewScript reads a script whose name appears in errors, and is where relative paths are also looked for.
func NewScript(in io.Reader, name string, options ScriptOptions) (*Script, error) {
	reader, err := script.NewReader(in, name, script.Options(options))
	if err != nil {
		return nil, err
	}
	return &Script{reader: reader}, nil
}

// Next returns the next statement, or io.EOF. After any other error it may be called again.
// A COPY FROM STDIN must be run before the next call, which passes over its data.
func (s *Script) Next() (Statement, error) {
	next, err := s.reader.Next()
	return Statement{next.Text, next.Name, next.File, next.Line, next.Column, next.Data, next.Reconnect}, err
}

// Close closes the files that the script included. It leaves the script's own reader to the caller.
func (s *Script) Close() { s.reader.Close() }
