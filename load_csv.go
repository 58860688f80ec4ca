package qopt

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/qopt/qopt/catalog"
	"github.com/qopt/qopt/datum"
	"github.com/qopt/qopt/internal/copyin"
	"github.com/qopt/qopt/internal/csvfile"
	"github.com/qopt/qopt/internal/quote"
	"github.com/qopt/qopt/internal/textfile"
	"github.com/qopt/qopt/sqlerr"
)

// CSVOptions settle what a CSV file may leave open. With the zero value everything is worked out from
// the file, and an ambiguous one is refused.
type CSVOptions struct {
	Delimiter byte
	// Header is "yes" or "no".
	Header string
	// Decimal is "point" or "comma".
	Decimal string
	// DateOrder is "dmy" or "mdy".
	DateOrder string
}

var csvEndings = []string{".csv", ".tsv", ".csv.gz", ".tsv.gz"}

// csvEnding returns the ending that makes a path a CSV file's, or "".
func csvEnding(path string) string {
	for _, ending := range csvEndings {
		if strings.HasSuffix(strings.ToLower(path), ending) {
			return ending
		}
	}
	return ""
}

func csvTableName(path string) string {
	return strings.TrimSuffix(strings.ToLower(filepath.Base(path)), csvEnding(path))
}

// loadFolder loads each CSV file, those of referenced tables before those that refer to them.
func (s *Session) loadFolder(ctx context.Context, folder string, options LoadOptions) error {
	if _, err := os.Stat(filepath.Join(folder, "toc.dat")); err == nil {
		return textfile.ArchiveError(folder)
	}
	pending, err := textfile.List(folder, csvEndings...)
	for err == nil && len(pending) > 0 {
		waits := func(path string) bool {
			return slices.ContainsFunc(pending, func(other string) bool { return other != path && s.refersTo(path, other) })
		}
		next := max(0, slices.IndexFunc(pending, func(path string) bool { return !waits(path) }))
		err = s.loadCSV(ctx, pending[next], options)
		pending = slices.Delete(pending, next, next+1)
	}
	return err
}

func (s *Session) csvTable(path string) *catalog.Relation {
	return s.Catalog().FindRelation(s.searchPath(), csvTableName(path))
}

func (s *Session) refersTo(path, other string) bool {
	table, referenced := s.csvTable(path), s.csvTable(other)
	return table != nil && referenced != nil &&
		slices.ContainsFunc(table.ForeignKeys, func(key catalog.ForeignKey) bool { return key.Referenced == referenced.ID })
}

func (s *Session) loadCSV(ctx context.Context, path string, options LoadOptions) error {
	file, err := csvfile.Inspect(path, csvfile.Options{
		Encoding: options.Encoding, Delimiter: options.CSV.Delimiter,
		Header: options.CSV.Header, Decimal: options.CSV.Decimal, DateOrder: options.CSV.DateOrder,
	})
	if err != nil {
		return err
	}
	if file.Title != "" {
		s.notify("NOTICE", fmt.Sprintf("%s: skipped the lines above the header, starting with %.60q", path, file.Title))
	}
	if s.csvTable(path) == nil {
		if err := s.createCSVTable(ctx, path, file); err != nil {
			return err
		}
	}
	return s.execute(ctx, writes, func(x *execution) error {
		table := s.csvTable(path)
		names, types, err := csvColumns(table, file)
		if err != nil {
			return file.Locate(err, 1)
		}
		loader, err := copyin.NewLoader(x.env, table, names, file)
		if err != nil {
			return file.Locate(err, 1)
		}
		if err := file.Load(types, loader.Add); err != nil {
			return err
		}
		_, err = loader.Close()
		return err
	})
}

func (s *Session) createCSVTable(ctx context.Context, path string, file *csvfile.File) error {
	columns, err := file.Types()
	if err != nil {
		return err
	}
	for _, warning := range file.Strays() {
		s.notify("WARNING", warning)
	}
	for i, name := range file.Names {
		columns[i] = quote.Identifier(name) + " " + columns[i]
	}
	sql := fmt.Sprintf("CREATE TABLE %s (%s)", quote.Identifier(csvTableName(path)), strings.Join(columns, ", "))
	if _, err := s.Run(ctx, Statement{Text: sql}, nil); err != nil {
		return file.Locate(err, 1)
	}
	return nil
}

// csvColumns finds the table's column for each of the file's: by name in any letter case, or by position if it has no header.
func csvColumns(table *catalog.Relation, file *csvfile.File) (names []string, types []*datum.Type, err error) {
	columns := slices.DeleteFunc(slices.Clone(table.Columns), func(c catalog.Column) bool { return c.Dropped })
	for i, name := range file.Names {
		if file.Header {
			i = slices.IndexFunc(columns, func(c catalog.Column) bool { return strings.EqualFold(c.Name, name) })
		}
		if i < 0 || i >= len(columns) {
			return nil, nil, sqlerr.New(sqlerr.UndefinedColumn, `column "%s" of relation "%s" does not exist`, name, table.Name).
				WithHint("If the file has no header, give --csv-header no.")
		}
		names, types = append(names, columns[i].Name), append(types, columns[i].Type)
	}
	return names, types, nil
}
