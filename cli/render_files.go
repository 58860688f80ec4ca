package cli

import (
	"context"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/qopt/qopt"
	"github.com/qopt/qopt/internal/atomicfile"
	"github.com/qopt/qopt/viz"
	"github.com/qopt/qopt/viz/graphviz"
)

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
