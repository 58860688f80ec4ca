// Package samples holds the built-in databases, as the scripts that create them.
package samples

import (
	_ "embed" // for the scripts
	"io"
	"strings"
)

//go:embed suppliers.sql
var suppliers string

// Open returns the script of the named sample, or nil if there is none of that name.
func Open(name string) (io.Reader, error) {
	if name == "suppliers" {
		return strings.NewReader(suppliers), nil
	}
	return nil, nil
}
