package report

import (
	"io"
	"os"
	"path/filepath"

	"github.com/qopt/qopt/corpus"
	"github.com/qopt/qopt/internal/atomicfile"
)

// Write puts results.csv, report.html and each plot's SVG into a folder.
func Write(folder string, results *corpus.Results) error {
	if err := os.MkdirAll(folder, 0o777); err != nil {
		return err
	}
	s := newStudy(results)
	figures, err := s.figures()
	if err != nil {
		return err
	}
	for _, f := range figures {
		if err := atomicfile.WriteBytes(filepath.Join(folder, f.File), 0o666, f.svg); err != nil {
			return err
		}
	}
	if err := atomicfile.Write(filepath.Join(folder, "results.csv"), 0o666, s.writeCSV); err != nil {
		return err
	}
	return atomicfile.Write(filepath.Join(folder, "report.html"), 0o666, func(w io.Writer) error { return s.writeHTML(w, figures) })
}
