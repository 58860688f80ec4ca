package graphviz

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"sync"
	"testing"
)

func TestConcurrentLayouts(t *testing.T) {
	var group sync.WaitGroup
	for size := 2; size < 10; size++ {
		group.Go(func() {
			dot := "digraph {"
			for i := 1; i < size; i++ {
				dot += fmt.Sprintf(" 0 -> %d;", i)
			}
			if plain, err := Layout(t.Context(), dot+"}"); err != nil || strings.Count(plain, "\nnode ") != size {
				t.Errorf("a graph of %d nodes gave %v:\n%s", size, err, plain)
			}
		})
	}
	group.Wait()
}

func TestLayoutWorksAfterAnError(t *testing.T) {
	if _, err := Layout(t.Context(), "digraph { a -> "); err == nil {
		t.Error("half a graph was accepted")
	}
	if plain, err := Layout(t.Context(), "digraph { a -> b }"); err != nil || !strings.Contains(plain, "edge a b") {
		t.Errorf("the next graph gave %v:\n%s", err, plain)
	}
}

func TestCancelledLayoutDoesNotWait(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	running.Lock() // as a long layout would
	cancel()
	_, err := Layout(ctx, "digraph { a -> b }")
	running.Unlock()
	if !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
	if _, err := Layout(t.Context(), "digraph { a -> b }"); err != nil {
		t.Errorf("the next layout gave %v", err)
	}
}

// The cache is chosen as a process starts, so the test starts itself again.
func TestCompiledCodeStaysOutOfTheTemporaryFolder(t *testing.T) {
	const variable = "QOPT_TEST_TMPDIR"
	if want, isChild := os.LookupEnv(variable); isChild {
		if got := os.Getenv("TMPDIR"); got != want {
			t.Errorf("TMPDIR is %q, want %q", got, want)
		}
		return
	}
	home, temporary := t.TempDir(), t.TempDir()
	child := exec.Command(os.Args[0], "-test.run=^"+t.Name()+"$")
	child.Env = []string{"HOME=" + home, "TMPDIR=" + temporary, variable + "=" + temporary}
	if output, err := child.CombinedOutput(); err != nil {
		t.Fatalf("%v:\n%s", err, output)
	}
	if entries, err := os.ReadDir(temporary); err != nil || len(entries) > 0 {
		t.Errorf("the temporary folder has %v (%v)", entries, err)
	}
	cache := filepath.Join(home, ".cache", "qopt")
	if runtime.GOOS == "darwin" {
		cache = filepath.Join(home, "Library", "Caches", "qopt")
	}
	if entries, err := os.ReadDir(cache); err != nil || len(entries) == 0 {
		t.Fatalf("nothing was cached: %v", err)
	}
	if info, err := os.Stat(cache); err != nil || info.Mode().Perm() != 0o700 {
		t.Errorf("the cache is not private: %v (%v)", info, err)
	}
}
