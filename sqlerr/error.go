package sqlerr

import (
	"context"
	"errors"
	"fmt"
)

// Error is a failed statement or input.
type Error struct {
	Code    Code
	Message string
	Detail  string
	Hint    string
	// Context says what was being done, as in "COPY t, column a".
	Context string
	// Position is the 1-based byte offset in the statement's text, or 0 if unknown.
	Position int

	// File, Line and Column (1-based, in characters) locate the error in a script.
	File   string
	Line   int
	Column int
	// SourceLine is the text of that line.
	SourceLine string

	cause error
}

// New returns an error with a formatted message.
func New(code Code, format string, args ...any) *Error {
	return &Error{Code: code, Message: fmt.Sprintf(format, args...)}
}

// Unsupported refuses valid SQL by name: the message is the feature and "is not supported".
func Unsupported(format string, args ...any) *Error {
	return New(FeatureNotSupported, "%s is not supported", fmt.Sprintf(format, args...))
}

// Internal reports a bug in qopt.
func Internal(format string, args ...any) *Error { return New(InternalError, format, args...) }

// From returns the Error in err's chain, or wraps err in one. It returns nil for nil.
func From(err error) *Error {
	var found *Error
	switch {
	case err == nil:
		return nil
	case errors.As(err, &found):
		return found
	case errors.Is(err, context.DeadlineExceeded):
		return &Error{Code: QueryCanceled, Message: "canceling statement due to statement timeout", cause: err}
	case errors.Is(err, context.Canceled):
		return &Error{Code: QueryCanceled, Message: "canceling statement due to user request", cause: err}
	}
	return &Error{Code: InternalError, Message: err.Error(), cause: err}
}

// Wrap returns an error with the given code whose message ends with cause's.
func Wrap(code Code, cause error, format string, args ...any) *Error {
	return &Error{Code: code, Message: fmt.Sprintf(format, args...) + ": " + cause.Error(), cause: cause}
}

func (e *Error) Error() string {
	if e.File != "" && e.Line > 0 {
		return fmt.Sprintf("%s:%d: %s", e.File, e.Line, e.Message)
	}
	return e.Message
}

// Unwrap returns the error that this one was made from, if any.
func (e *Error) Unwrap() error { return e.cause }

// At returns a copy placed at a 0-based byte offset, as parse nodes give it.
// A negative offset is ignored, and so is any offset once a position is set.
func (e *Error) At(offset int) *Error {
	placed := *e
	if offset >= 0 && placed.Position == 0 {
		placed.Position = offset + 1
	}
	return &placed
}

// WithHint returns a copy with a hint.
func (e *Error) WithHint(format string, args ...any) *Error {
	hinted := *e
	hinted.Hint = fmt.Sprintf(format, args...)
	return &hinted
}

// WithDetail returns a copy with a detail.
func (e *Error) WithDetail(format string, args ...any) *Error {
	detailed := *e
	detailed.Detail = fmt.Sprintf(format, args...)
	return &detailed
}

// WithContext returns a copy that says what was being done, unless that is said already.
func (e *Error) WithContext(format string, args ...any) *Error {
	placed := *e
	if placed.Context == "" {
		placed.Context = fmt.Sprintf(format, args...)
	}
	return &placed
}
