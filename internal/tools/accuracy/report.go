package main

import (
	_ "embed"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"text/template"

	"github.com/photozsql/photozsql/internal/files/atomicfile"
	"github.com/photozsql/photozsql/internal/photoz/score"
	"github.com/photozsql/photozsql/internal/survey/figure"
)

type report struct {
	Catalogues []Catalogue
	Power      float64 // see crossValidatePower
}

//go:embed accuracy.md.tmpl
var pageText string

var page = template.Must(template.New("accuracy").Funcs(template.FuncMap{
	"scatter": scatter,
	"percent": func(share *float64) string { return fmt.Sprintf("%.0f%%", 100**share) },
	"bias":    func(m score.Measures) string { return fmt.Sprintf("%+.4f", *m.Bias) },
}).Parse(pageText))

func scatter(m score.Measures) string {
	return fmt.Sprintf("%.4f, %.1f%%", m.SigmaNMAD, 100*m.Outliers)
}

func (r report) write(docs string) error {
	if err := os.MkdirAll(filepath.Join(docs, "accuracy"), 0o755); err != nil {
		return err
	}
	for _, c := range r.Catalogues {
		for suffix, row := range map[string]Row{"-paper.png": c.Paper, "-trained.png": c.Trained} {
			picture, err := figure.Redshifts(row.sample, 1.1*nearlyAll(c.Paper.sample.Spec))
			if err != nil {
				return err
			}
			if err := picture.Save(filepath.Join(docs, "accuracy", c.Picture+suffix)); err != nil {
				return err
			}
		}
	}
	return atomicfile.Write(filepath.Join(docs, "accuracy.md"), func(w io.Writer) error { return page.Execute(w, r) })
}

// nearlyAll returns the value that one in five hundred exceeds.
func nearlyAll(values []float64) float64 {
	return slices.Sorted(slices.Values(values))[len(values)*499/500]
}
