package qopt

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/qopt/qopt/catalog"
	"github.com/qopt/qopt/internal/ddl"
	"github.com/qopt/qopt/internal/guard"
	"github.com/qopt/qopt/internal/pgclient"
	"github.com/qopt/qopt/internal/samples"
	"github.com/qopt/qopt/internal/textfile"
	"github.com/qopt/qopt/sqlerr"
)

// LoadOptions say how a source is read.
type LoadOptions struct {
	// Encoding is needed for a file that is not Unicode and does not declare its own, as in "WIN1252".
	Encoding string
	CSV      CSVOptions
	// Notices, if not nil, receives warnings.
	Notices func(Notice)
}

// Open returns a new database with the sources loaded in order, as [Database.Load] would.
func Open(ctx context.Context, sources ...string) (*Database, error) {
	db := New()
	for _, source := range sources {
		if err := db.Load(ctx, source, LoadOptions{}); err != nil {
			return nil, err
		}
	}
	return db, nil
}

// Load adds a source to the database: a built-in sample's name, a SQL script or plain dump (gzipped
// or not), a CSV file or a folder of them, a snapshot (.json), or a server's URL, which is snapshotted.
// The tables that it fills are analyzed. If it fails, the database is as it was.
func (db *Database) Load(ctx context.Context, source string, options LoadOptions) error {
	return db.load(ctx, options, func(s *Session) error { return s.loadSource(ctx, source, options) })
}

// LoadScript is Load for a script that is not in a file. The name appears in errors.
func (db *Database) LoadScript(ctx context.Context, script io.Reader, name string, options LoadOptions) error {
	return db.load(ctx, options, func(s *Session) error { return s.loadScript(ctx, script, name, options) })
}

// load does work in a session of its own on a copy of the database, which replaces it if all goes well.
func (db *Database) load(ctx context.Context, options LoadOptions, work func(*Session) error) error {
	db.writing.Lock()
	defer db.writing.Unlock()
	before, staging := db.Catalog(), db.Clone()
	s := staging.NewSession(SessionOptions{Notices: options.Notices})
	s.restoring = new(recordedObjects)
	if err := guard.Do(func() error { return work(s) }); err != nil {
		return err
	}
	if err := s.discardAll(); err != nil {
		return err
	}
	if err := s.execute(ctx, writes, func(x *execution) error { return x.analyzeChanged(before) }); err != nil {
		return err
	}
	if summary := s.restoring.summary(); summary != "" {
		s.notify("WARNING", summary)
	}
	db.defaults.Store(staging.defaults.Load())
	return db.publish(before, staging.Catalog())
}

func (s *Session) loadSource(ctx context.Context, source string, options LoadOptions) error {
	if pgclient.IsURL(source) {
		return s.loadServer(ctx, source)
	}
	if samples.IsName(source) {
		sample, err := samples.Open(source)
		if err != nil {
			return err
		}
		return cmp.Or(s.loadScript(ctx, sample, source, LoadOptions{}), sample.Close())
	}
	if info, err := os.Stat(source); err == nil && info.IsDir() {
		return s.loadFolder(ctx, source, options)
	}
	if csvEnding(source) != "" {
		return s.loadCSV(ctx, source, options)
	}
	file, err := textfile.Open(source)
	if err != nil {
		return err
	}
	defer file.Close()
	if strings.EqualFold(filepath.Ext(source), ".json") {
		return s.loadSnapshot(ctx, file, source)
	}
	return s.loadScript(ctx, file, source, options)
}

func (s *Session) loadScript(ctx context.Context, in io.Reader, name string, options LoadOptions) error {
	var begin Statement
	for statement, err := range Statements(in, ScriptOptions{Name: name, Encoding: options.Encoding}) {
		if err != nil {
			return err
		}
		if !s.InTransaction() {
			begin = statement
		}
		if _, err := s.Run(ctx, statement, nil); err != nil {
			return err
		}
	}
	if s.InTransaction() {
		return begin.locate(sqlerr.New(sqlerr.ActiveSQLTransaction, "the file ends inside this transaction").WithHint("Add a COMMIT."))
	}
	return nil
}

// analyzeChanged analyzes the tables whose rows or indexes are new, and their parents.
func (x *execution) analyzeChanged(before *catalog.Catalog) error {
	objects := x.env.Catalog
	changed := func(r *catalog.Relation) bool {
		_, hasRows := r.Storage.(catalog.Rows)
		old := before.Relation(r.ID)
		return hasRows && (old == nil || old.Storage != r.Storage)
	}
	for _, relation := range slices.Collect(objects.Relations()) {
		if slices.ContainsFunc(objects.Hierarchy(relation), changed) {
			if err := ddl.Analyze(x.ddlOptions(), objects.Relation(relation.ID)); err != nil {
				return err
			}
		}
	}
	return nil
}

// recordedObjects counts, by the feature that qopt lacks, the objects of a file that are only recorded.
type recordedObjects struct {
	features []string
	objects  map[string][]string
}

func (r *recordedObjects) add(object, feature string) {
	if r.objects == nil {
		r.objects = map[string][]string{}
	}
	if r.objects[feature] == nil {
		r.features = append(r.features, feature)
	}
	r.objects[feature] = append(r.objects[feature], object)
}

func (r *recordedObjects) summary() string {
	if len(r.features) == 0 {
		return ""
	}
	const listed = 12
	var parts []string
	for _, feature := range r.features[:min(len(r.features), listed)] {
		part := feature + " (" + r.objects[feature][0]
		if more := len(r.objects[feature]) - 1; more > 0 {
			part += fmt.Sprintf(" and %d more", more)
		}
		parts = append(parts, part+")")
	}
	if more := len(r.features) - listed; more > 0 {
		parts = append(parts, fmt.Sprintf("%d other features", more))
	}
	return "these are recorded, and refused by name if a statement needs them: " + strings.Join(parts, "; ")
}
