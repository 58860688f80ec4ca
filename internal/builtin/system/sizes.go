package system

import (
	"regexp"
	"slices"
	"strings"

	"github.com/qopt/qopt/datum"
	"github.com/qopt/qopt/internal/builtin/define"
)

// Each unit is 1,024 of the one before.
var sizeUnits = []string{"bytes", "kB", "MB", "GB", "TB", "PB"}

func registerSizes(r *define.Registry) {
	r.Func("pg_size_pretty(numeric) text", define.Fn1(prettySize))
	r.Func("pg_size_pretty(int8) text", define.Fn1(func(bytes int64) string { return prettySize(datum.IntDecimal(bytes)) }))
	r.Func("pg_size_bytes(text) int8", define.Try1(readSize))
}

func unitBytes(unit int) int64 { return 1 << (10 * unit) }

// prettySize uses the first unit in which the size is below 10,240.
func prettySize(bytes datum.Decimal) string {
	if !bytes.Finite() {
		return bytes.String() + " " + sizeUnits[len(sizeUnits)-1]
	}
	size, unit := bytes, 0
	for size.Abs().Cmp(datum.IntDecimal(10*unitBytes(1))) >= 0 && unit+1 < len(sizeUnits) {
		// 1/1024 has ten decimal places, so the product is exact.
		const perKilobyte = 9765625
		bytes = bytes.Mul(datum.ScaledDecimal(perKilobyte, 10))
		size, unit = bytes.Round(0), unit+1
	}
	return size.String() + " " + sizeUnits[unit]
}

var writtenSize = regexp.MustCompile(`^\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*(\w*)\s*$`)

func readSize(text string) (int64, error) {
	match, unit := writtenSize.FindStringSubmatch(text), -1
	if match != nil {
		unit = slices.IndexFunc(sizeUnits, func(name string) bool { return match[2] == "" || strings.EqualFold(name, match[2]) })
	}
	if unit < 0 {
		return 0, define.Invalid(`invalid size: "%s"`, text)
	}
	number, err := datum.ParseDecimal(match[1])
	if err != nil {
		return 0, err
	}
	bytes, fits := number.Mul(datum.IntDecimal(unitBytes(unit))).Round(0).Int64()
	if !fits {
		return 0, define.OutOfRange("bigint out of range")
	}
	return bytes, nil
}
