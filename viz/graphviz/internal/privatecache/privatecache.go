// Package privatecache keeps go-graphviz from loading machine code out of the temporary folder, which
// other users can write to. That library reads TMPDIR in its init function and has no option for it.
//
// This package's init points TMPDIR at the user's own cache first. Go initializes ready packages in order
// of import path, and this one needs only packages that go-graphviz's runtime, github.com/tetratelabs/wazero,
// needs too, so it always runs before that. Import nothing else here.
package privatecache

import (
	"os"
	"path/filepath"
)

var original, wasSet = os.LookupEnv("TMPDIR")

func init() {
	folder := os.DevNull // no folder can be made in it, so the code is compiled afresh
	if cache, err := os.UserCacheDir(); err == nil && os.MkdirAll(filepath.Join(cache, "qopt"), 0o700) == nil {
		folder = filepath.Join(cache, "qopt")
	}
	_ = os.Setenv("TMPDIR", folder) // it fails only for a name with a NUL
}

// Restore gives TMPDIR its value back. Call it once go-graphviz is initialized.
func Restore() {
	if wasSet {
		_ = os.Setenv("TMPDIR", original)
	} else {
		_ = os.Unsetenv("TMPDIR")
	}
}
