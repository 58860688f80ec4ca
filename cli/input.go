package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/qopt/qopt"
	"github.com/qopt/qopt/internal/guard"
	"github.com/qopt/qopt/internal/pgclient"
	"github.com/qopt/qopt/internal/samples"
	"github.com/qopt/qopt/internal/textfile"
	"github.com/qopt/qopt/sqlerr"
)

// queryFlags are the flags of a command that reads statements.
type queryFlags struct {
	*databaseFlags
	commands  []string
	keepGoing bool
	// jsonErrors also prints each failure as a line of the output.
	jsonErrors bool
}

func (a *app) addQueryFlags(command *cobra.Command) *queryFlags {
	f := &queryFlags{databaseFlags: a.addDatabaseFlags(command)}
	command.Flags().StringArrayVarP(&f.commands, "command", "c", nil, "read statements from this `SQL` rather than from files or standard input")
	command.Flags().BoolVar(&f.keepGoing, "keep-going", false, "go on after a statement fails")
	command.PreRunE = func(_ *cobra.Command, paths []string) error {
		if err := checkPaths(paths); err != nil && !f.keepGoing {
			a.started = true
			return err
		}
		return nil
	}
	return f
}

// checkPaths finds a missing file before a database is loaded and before any statement has run.
func checkPaths(paths []string) error {
	for _, path := range paths {
		if _, err := os.Stat(path); err != nil && path != "-" {
			return unreadable(path, textfile.FileError(path, err))
		}
	}
	return nil
}

// unreadable adds a hint if an argument seems to lack its flag.
func unreadable(path string, err error) error {
	switch {
	case samples.IsName(path) || pgclient.IsURL(path):
		return sqlerr.New(sqlerr.UndefinedFile, `"%s" is not a file of statements`, pgclient.Redact(path)).WithHint("A database goes after -d.")
	case strings.ContainsAny(path, " \n") && !strings.HasSuffix(strings.ToLower(path), ".sql"):
		return sqlerr.From(err).WithHint("SQL goes after -c.")
	}
	return err
}

// statementLoop hands the statements of all inputs to a command.
type statementLoop struct {
	*app
	flags  *queryFlags
	handle func(qopt.Statement) error
	count  int
	failed bool
}

// eachStatement calls handle for the statements of -c, of the files and folders in paths, or else of
// standard input. Every statement has a name.
func (a *app) eachStatement(ctx context.Context, f *queryFlags, paths []string, handle func(qopt.Statement) error) error {
	loop := &statementLoop{app: a, flags: f, handle: handle}
	for _, sql := range f.commands {
		if err := loop.typed(ctx, sql, "<command>"); err != nil {
			return err
		}
	}
	if len(paths) == 0 && len(f.commands) == 0 {
		paths = []string{"-"}
	}
	for _, path := range paths {
		if err := loop.path(ctx, path); err != nil {
			return err
		}
	}
	if loop.failed {
		return errReported
	}
	return nil
}

// typed runs SQL that is not from a file. A byte-order mark says that it is decoded already,
// so that --encoding applies only to the files that it includes.
func (l *statementLoop) typed(ctx context.Context, sql, name string) error {
	return l.script(ctx, strings.NewReader("\uFEFF"+sql), name, "")
}

func (l *statementLoop) path(ctx context.Context, path string) error {
	if path == "-" {
		if isTerminal(l.stdin) {
			fmt.Fprintln(l.stderr, "Reading statements from standard input: Ctrl-D ends it. For line editing, use qopt shell.")
		}
		return l.script(ctx, interruptible(ctx, l.stdin), "<stdin>", "")
	}
	if info, err := os.Stat(path); err != nil || !info.IsDir() {
		return l.file(ctx, path, "")
	}
	files, err := textfile.List(path, ".sql")
	if err != nil {
		return err
	}
	for _, file := range files {
		if err := l.file(ctx, file, strings.TrimSuffix(filepath.Base(file), filepath.Ext(file))); err != nil {
			return err
		}
	}
	return nil
}

func (l *statementLoop) file(ctx context.Context, path, queryName string) error {
	file, err := textfile.Open(path)
	if err != nil {
		return l.report(ctx, unreadable(path, err))
	}
	defer file.Close()
	return l.script(ctx, file, path, queryName)
}

func (l *statementLoop) script(ctx context.Context, in io.Reader, name, queryName string) error {
	echo := func(text string) { fmt.Fprintln(l.stderr, text) }
	for statement, err := range qopt.Statements(in, qopt.ScriptOptions{Name: name, Encoding: l.flags.load.Encoding, Echo: echo}) {
		if l.count++; err == nil {
			statement.Name = cmp.Or(statement.Name, queryName, strconv.Itoa(l.count))
			err = guard.Do(func() error { return l.handle(statement) })
		}
		// If the output is lost, that is also why the statement failed.
		if err := l.flush(); err != nil {
			return err
		}
		if err := l.report(ctx, err); err != nil {
			return err
		}
	}
	return nil
}

// report prints a statement's failure, and returns an error if the run must stop.
func (l *statementLoop) report(ctx context.Context, err error) error {
	if _, misused := errors.AsType[usageError](err); err == nil || misused {
		return err
	}
	l.failed = true
	if l.flags.jsonErrors {
		l.printJSON(errorLine(err))
	}
	if l.printError(err); l.flags.keepGoing && ctx.Err() == nil {
		return nil
	}
	return errReported
}

// traceOrRun traces a query. Any other statement it runs, for the sake of those that follow, and returns nil.
func traceOrRun(ctx context.Context, session *qopt.Session, statement qopt.Statement, options qopt.TraceOptions) (*qopt.Trace, error) {
	trace, err := session.Trace(ctx, statement, options)
	if errors.Is(err, qopt.ErrNotQuery) {
		_, err = session.Run(ctx, statement, nil)
	}
	return trace, err
}

// heading separates the outputs of queries, and names those that were given a name.
type heading struct{ printed bool }

func (h *heading) print(out io.Writer, statement qopt.Statement) {
	if h.printed {
		fmt.Fprintln(out)
	}
	if _, err := strconv.Atoi(statement.Name); err != nil {
		fmt.Fprintln(out, "-- name:", printable(statement.Name))
	}
	h.printed = true
}
