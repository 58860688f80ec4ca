package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/qopt/qopt"
	"github.com/qopt/qopt/internal/atomicfile"
	"github.com/qopt/qopt/viz"
	"github.com/qopt/qopt/viz/graphviz"
)

// renderer writes a query's pictures to a folder or a file.
type renderer struct {
	*app
	output string
	// format is that of the files in a folder.
	format string
	stages []viz.Stage
}

var pictureFormats = []string{"svg", "png", "dot", "html"}

func (a *app) renderCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "render [FILE|FOLDER]... -o OUTPUT",
		Short: "Draw the stages of a query",
		Long: "Draw the stages of a query.\n\n" +
			"A folder gets a file for each stage, and a .html file all stages and rewrite steps on one page.\n" +
			"A .svg, .png or .dot file gets one stage: the plan, or with --analyze the execution, unless --stage names another.\n" +
			"Each query after the first goes to a subfolder, or a file beside the first, with its name.",
		Example: `  qopt render -d suppliers --analyze -c "SELECT * FROM london_suppliers" -o pictures
  qopt render -d shop query.sql -o query.html
  qopt render -d shop query.sql --stage joins -o joins.png
  qopt render -d shop query.sql --vs-set qopt.enumerator=goo -o compared.svg`,
	}
	flags, versus, r := addQueryFlags(command), addVersusFlags(command), &renderer{app: a}
	format := addChoice(command, "format", "the format of the files in a folder", pictureFormats...)
	command.Flags().StringVarP(&r.output, "output", "o", "", "write to this `FOLDER`, or file ending in .svg, .png, .dot or .html")
	stages := command.Flags().StringSlice("stage", nil, "draw only this `STAGE`: "+stageNames()+" (repeatable)")
	analyze := command.Flags().Bool("analyze", false, "also run the plan and draw its execution; changes are rolled back")
	_ = command.MarkFlagRequired("output") // the flag exists
	command.RunE = a.action(func(ctx context.Context, paths []string) error {
		r.format = format.value
		if err := r.chooseStages(*stages, *analyze); err != nil {
			return err
		}
		if versus.given() && len(*stages) > 0 {
			return usagef("--vs-db and --vs-set compare plans, and take no --stage")
		}
		used := map[string]bool{}
		err := a.eachTrace(ctx, flags, versus, paths, r.traceOptions(*analyze), func(statement qopt.Statement, first, second *qopt.Trace) error {
			page, err := r.page(statement, first, second, versus)
			if err != nil {
				return err
			}
			return r.write(ctx, page, r.destination(statement.Name, used))
		})
		if err == nil && len(used) == 0 {
			return errors.New("there is no query to draw: the input has no SELECT, INSERT, UPDATE or DELETE")
		}
		return err
	})
	return command
}

// traceOptions ask for derivations only for a page, since nothing else shows them and they slow a large search.
func (r *renderer) traceOptions(analyze bool) qopt.TraceOptions {
	return qopt.TraceOptions{Analyze: analyze, Timing: analyze, Steps: true, Why: r.writesPage()}
}

func (r *renderer) writesPage() bool { return cmp.Or(r.fileFormat(), r.format) == "html" }

func stageNames() string {
	return strings.Trim(strings.ReplaceAll(fmt.Sprint(viz.Stages()), " ", ", "), "[]")
}

// fileFormat returns the format that the output's name asks for, or "" for a folder.
func (r *renderer) fileFormat() string {
	if ending := strings.ToLower(strings.TrimPrefix(filepath.Ext(r.output), ".")); slices.Contains(pictureFormats, ending) {
		return ending
	}
	return ""
}

func (r *renderer) chooseStages(names []string, analyze bool) error {
	for _, name := range names {
		stage := viz.Stage(strings.ToLower(name))
		if !slices.Contains(viz.Stages(), stage) {
			return usagef("there is no stage %q: use %s", name, stageNames())
		}
		if r.stages = append(r.stages, stage); stage == viz.StageExecution && !analyze {
			return usagef("the execution stage needs --analyze")
		}
	}
	switch format := r.fileFormat(); {
	case format == "" || format == "html":
	case len(r.stages) > 1:
		return usagef("a .%s file holds one stage; for several, write to a folder or a .html file", format)
	case len(r.stages) == 0 && analyze:
		r.stages = []viz.Stage{viz.StageExecution}
	case len(r.stages) == 0:
		r.stages = []viz.Stage{viz.StagePlan}
	}
	return nil
}

// page draws a query, or compares its two plans.
func (r *renderer) page(statement qopt.Statement, first, second *qopt.Trace, versus *versusFlags) (page viz.Page, err error) {
	page = viz.Page{Title: "Query " + statement.Name, SQL: first.SQL}
	if second != nil {
		picture, err := viz.DrawComparison(versus.comparison(first, second))
		page.Pictures = []*viz.Picture{picture}
		return page, err
	}
	if page.Pictures, err = viz.Draw(first, viz.Options{Stages: r.stages}); err == nil && r.writesPage() {
		page.Steps, err = first.Steps()
	}
	return page, err
}

var unsafeInFileName = regexp.MustCompile(`[^\pL\pN_-]+`)

// destination returns the output itself for the first query, and a path with its name for each other.
func (r *renderer) destination(query string, used map[string]bool) string {
	name := []rune(unsafeInFileName.ReplaceAllString(query, "_"))
	base := string(name[:min(len(name), 50)])
	unique := base
	for n := 2; used[strings.ToLower(unique)]; n++ {
		unique = fmt.Sprint(base, "-", n)
	}
	used[strings.ToLower(unique)] = true
	switch ending := filepath.Ext(r.output); {
	case len(used) == 1:
		return r.output
	case r.fileFormat() == "":
		return filepath.Join(r.output, unique)
	default:
		return strings.TrimSuffix(r.output, ending) + "-" + unique + ending
	}
}

func (r *renderer) write(ctx context.Context, page viz.Page, path string) error {
	if len(page.Pictures) == 0 {
		return fmt.Errorf("nothing to draw: the stage %s does not apply to this statement", r.stages[0])
	}
	if format := r.fileFormat(); format != "" {
		return r.writeFile(ctx, page, path, format)
	}
	if err := os.MkdirAll(path, 0o777); err != nil {
		return err
	}
	if r.format == "html" {
		return r.writeFile(ctx, page, filepath.Join(path, "query.html"), r.format)
	}
	for i, stage := range viz.Stages() {
		file := filepath.Join(path, fmt.Sprintf("%d-%s.%s", i+1, stage, r.format))
		at := slices.IndexFunc(page.Pictures, func(p *viz.Picture) bool { return p.Stage == stage })
		if at >= 0 {
			if err := r.writeFile(ctx, viz.Page{Pictures: page.Pictures[at : at+1]}, file, r.format); err != nil {
				return err
			}
		} else if _, err := os.Stat(file); err == nil && len(r.stages) == 0 {
			r.printNotice(qopt.Notice{Severity: "WARNING", Message: file + " is from an earlier run: that stage does not apply now"})
		}
	}
	return nil
}

func (r *renderer) writeFile(ctx context.Context, page viz.Page, path, format string) error {
	err := atomicfile.Write(path, 0o666, func(w io.Writer) (err error) {
		var content []byte
		switch picture := page.Pictures[0]; format {
		case "html":
			return page.WriteHTML(ctx, w, graphviz.Layout)
		case "dot":
			content = []byte(picture.DOT())
		case "png":
			content, err = picture.PNG(ctx, graphviz.Layout)
		default:
			content, err = picture.SVG(ctx, graphviz.Layout)
		}
		if err == nil {
			_, err = w.Write(content)
		}
		return err
	})
	if err == nil {
		fmt.Fprintln(r.stderr, "wrote", printable(path))
	}
	return err
}
