package casefile

import (
	"os"
	"slices"
	"strings"
	"testing"
)

// CheckPromises compares lines with those that a file records. A recorded line that is gone is a break.
// With record, it writes the lines to the file instead.
func CheckPromises(t testing.TB, path string, lines []string, record bool) {
	t.Helper()
	lines = slices.Compact(slices.Sorted(slices.Values(lines)))
	if record {
		if err := os.WriteFile(path, []byte(strings.Join(lines, "\n")+"\n"), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	content, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	recorded := strings.Split(strings.TrimSpace(string(content)), "\n")
	for _, line := range recorded {
		if !slices.Contains(lines, line) {
			t.Errorf("removed or changed, which breaks programs: %s", line)
		}
	}
	for _, line := range lines {
		if !slices.Contains(recorded, line) {
			t.Errorf("new, so run with -record if it is meant to last: %s", line)
		}
	}
}
