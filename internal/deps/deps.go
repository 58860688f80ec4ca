//go:build tools

// Package deps keeps the module's requirements in go.mod until their users exist.
package deps

import (
	_ "github.com/aymanbagabas/go-udiff"
	_ "github.com/cockroachdb/apd/v3"
	_ "github.com/goccy/go-graphviz"
	_ "github.com/jackc/pgx/v5"
	_ "github.com/peterh/liner"
	_ "github.com/pganalyze/pg_query_go/v5"
	_ "github.com/schollz/progressbar/v3"
	_ "github.com/spf13/cobra"
	_ "github.com/tidwall/btree"
	_ "golang.org/x/term"
	_ "golang.org/x/text/encoding/charmap"
	_ "gonum.org/v1/gonum/stat"
	_ "gonum.org/v1/plot/plotter"
	_ "google.golang.org/protobuf/reflect/protoreflect"
)
