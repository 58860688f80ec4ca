package datum

import "github.com/cockroachdb/apd/v3"

type bigDecimal = apd.Decimal

// Decimal is an exact numeric with its display scale: 1.50 and 1.5 are equal but print differently.
// It is a scaled 64-bit integer where that fits.
type Decimal struct {
	coefficient int64
	scale       int32
	big         *bigDecimal
}

// ScaledDecimal returns coefficient / 10^scale, for a scale that is not negative.
func ScaledDecimal(coefficient int64, scale int32) Decimal {
	return Decimal{coefficient: coefficient, scale: scale}
}

// Scaled returns the number as coefficient / 10^scale, if it fits.
func (d Decimal) Scaled() (coefficient int64, scale int32, ok bool) {
	return d.coefficient, d.scale, d.big == nil
}
