package define

import (
	"context"

	"github.com/qopt/qopt/catalog"
	"github.com/qopt/qopt/datum"
	"github.com/qopt/qopt/sqlerr"
)

// Format returns the session's formats at a call site. It is nil where there is no session.
func Format(call *catalog.Call) *datum.Format {
	if call.Env == nil {
		return nil
	}
	return call.Env.Format
}

// Context returns the context of the statement at a call site.
func Context(call *catalog.Call) context.Context {
	if call.Env == nil || call.Env.Context == nil {
		return context.Background()
	}
	return call.Env.Context
}

// Constant returns an argument's value if it is a constant that is not NULL.
func Constant(call *catalog.Call, arg int) (datum.Value, bool) {
	if arg >= len(call.Constants) || call.Constants[arg] == nil {
		return datum.Null(), false
	}
	return *call.Constants[arg], !call.Constants[arg].IsNull()
}

// Optional returns an argument, or a default for an overload that lacks it.
func Optional[T Scalar](args []datum.Value, arg int, otherwise T) T {
	if arg >= len(args) {
		return otherwise
	}
	return Unbox[T](args[arg])
}

// Memo returns a function that repeats its last result while its argument stays the same,
// which suits a pattern or a unit. It is for one call site.
func Memo[K comparable, V any](compute func(K) (V, error)) func(K) (V, error) {
	var lastKey K
	var last V
	known := false
	return func(key K) (_ V, err error) {
		if !known || key != lastKey {
			last, err = compute(key)
			lastKey, known = key, err == nil
		}
		return last, err
	}
}

// Invalid returns the error for an argument outside a function's domain.
func Invalid(format string, args ...any) error {
	return sqlerr.New(sqlerr.InvalidParameterValue, format, args...)
}

// OutOfRange returns the error for a number that its type cannot hold.
func OutOfRange(format string, args ...any) error {
	return sqlerr.New(sqlerr.NumericValueOutOfRange, format, args...)
}

// DivisionByZero returns that error.
func DivisionByZero() error { return sqlerr.New(sqlerr.DivisionByZero, "division by zero") }

// InRange implements a window frame's test of whether value lies on one side of base ± offset.
// Its compare orders the value against that bound, and its negative finds a forbidden offset.
func InRange[T, O Scalar](negative func(O) bool, compare func(call *catalog.Call, value, base T, offset O, subtract bool) (int, error)) Impl {
	return Raw(func(call *catalog.Call, args []datum.Value) (datum.Value, error) {
		offset, subtract, less := Unbox[O](args[2]), args[3].Bool(), args[4].Bool()
		if negative(offset) {
			return datum.Null(), sqlerr.New(sqlerr.InvalidPrecedingOrFollowingSize, "invalid preceding or following size in window function")
		}
		order, err := compare(call, Unbox[T](args[0]), Unbox[T](args[1]), offset, subtract)
		return datum.BoolValue(order == 0 || order < 0 == less), err
	})
}

// Modifying implements the cast that fits a value to a typmod. A third argument says whether it is explicit.
func Modifying[T Scalar](t *datum.Type) Impl {
	fit := func(x T, typmod int64, explicit bool) (T, error) {
		v, err := t.Fit(Box(x), datum.ModifierFor(int32(typmod)), explicit)
		return Unbox[T](v), err
	}
	if t.Category == datum.CategoryString {
		return Try3(fit)
	}
	return Try2(func(x T, typmod int64) (T, error) { return fit(x, typmod, false) })
}
