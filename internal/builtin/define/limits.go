package define

import (
	"strings"

	"github.com/qopt/qopt/datum"
	"github.com/qopt/qopt/sqlerr"
)

// CheckLength refuses a string longer than PostgreSQL's 1 GB, before it is built where that is possible.
func CheckLength(bytes int64) error {
	const longest = 1<<30 - 5
	if bytes > longest {
		return sqlerr.New(sqlerr.ProgramLimitExceeded, "requested length too large")
	}
	return nil
}

// Join is strings.Join within the limit on a string's length.
func Join(parts []string, separator string) (datum.Value, error) {
	length := int64(len(separator)) * int64(len(parts)-1)
	for _, part := range parts {
		length += int64(len(part))
	}
	if err := CheckLength(length); err != nil {
		return datum.Null(), err
	}
	return datum.TextValue(strings.Join(parts, separator)), nil
}

// CheckElements keeps an array within a gigabyte, as PostgreSQL does. Its elements are smaller, so it allows four times as many.
func CheckElements(count int) error {
	const most = 1 << 25
	if count < 0 || count > most {
		return sqlerr.New(sqlerr.ProgramLimitExceeded, "array size exceeds the maximum allowed (%d)", most)
	}
	return nil
}
