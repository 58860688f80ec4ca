package builtin

import "testing"

func TestBuild(t *testing.T) { Catalog() }

func BenchmarkBuild(b *testing.B) {
	for b.Loop() {
		build()
	}
}
