package graphviz

import (
	"bytes"
	"context"
	"fmt"
	"regexp"
	"sync"

	"github.com/goccy/go-graphviz"

	"github.com/qopt/qopt/viz/graphviz/internal/privatecache"
)

func init() { privatecache.Restore() }

// running serializes all use of go-graphviz, which has one instance for the whole process.
var running sync.Mutex

var engineAttribute = regexp.MustCompile(`\blayout=(\w+)`)

// Layout is a viz.Layout. It is safe for concurrent use. If the context ends it returns at once, but Graphviz
// cannot be stopped: that layout runs on in the background, and later ones wait for it.
func Layout(ctx context.Context, dot string) (string, error) {
	type outcome struct {
		plain string
		err   error
	}
	done := make(chan outcome, 1)
	go func() {
		running.Lock()
		defer running.Unlock()
		if ctx.Err() == nil {
			plain, err := run(dot)
			done <- outcome{plain, err}
		}
	}()
	select {
	case result := <-done:
		return result.plain, result.err
	case <-ctx.Done():
		return "", ctx.Err()
	}
}

func run(dot string) (plain string, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("%v", cause)
		}
		if err != nil {
			err = fmt.Errorf("could not lay out the picture: %w", err)
		}
	}()
	// A context that is cancelled would break the instance for all later calls.
	ctx := context.Background()
	engine, err := graphviz.New(ctx)
	if err != nil {
		return "", err
	}
	defer func() { _ = engine.Close() }() // the layout is complete or has failed by then
	graph, err := graphviz.ParseBytes([]byte(dot))
	if err != nil {
		return "", err
	}
	defer func() { _ = graph.Close() }()
	if match := engineAttribute.FindStringSubmatch(dot); match != nil {
		engine.SetLayout(graphviz.Layout(match[1]))
	}
	var out bytes.Buffer
	err = engine.Render(ctx, graph, "plain", &out)
	return out.String(), err
}
