// Package numbers defines the operators, functions and casts of the integers, the floats and numeric.
package numbers

import "github.com/qopt/qopt/internal/builtin/define"

// Register enters them.
func Register(r *define.Registry) {
	registerIntegers(r)
	registerFloats(r)
	registerFloatFunctions(r)
	registerNumeric(r)
	registerCasts(r)
}
