// Package graphviz lays pictures out with the Graphviz that go-graphviz carries as WebAssembly.
//
// Importing it costs every start of a program some time, since that library loads its machine code
// in an init function. So no other package of the library does.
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

// Layout is a viz.Layout. It is safe for concurrent use.
func Layout(dot string) (plain string, err error) {
	running.Lock()
	defer running.Unlock()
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
