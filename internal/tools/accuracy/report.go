package main

import (
	_ "embed"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"text/template"

	"github.com/photozsql/photozsql/internal/photoz/score"
	"github.com/photozsql/photozsql/internal/photoz/train"
	"github.com/photozsql/photozsql/internal/survey/figure"
)

type report struct {
	Catalogues []Catalogue
	Faults     []fault
	OddsCuts   []float64
	Power      float64 // see crossValidatePower
}

//go:embed accuracy.md.tmpl
var pageText string

var page = template.Must(template.New("accuracy").Funcs(formats).Parse(pageText))

// formats write figures alike in all sections.
var formats = template.FuncMap{
	"scatter": scatter,
	"percent": func(share *float64) string { return fmt.Sprintf("%.0f%%", 100**share) },
	"share":   func(share float64) string { return fmt.Sprintf("%.1f%%", 100*share) },
	"bias":    func(m score.Measures) string { return fmt.Sprintf("%+.4f", *m.Bias) },
}

func scatter(m score.Measures) string {
	return fmt.Sprintf("%.4f, %.1f%%", m.SigmaNMAD, 100*m.Outliers)
}

// draw saves a catalogue's plots: the paper's method, and the best that the sample allows.
func (c Catalogue) draw(pictures string) error {
	rows := map[string]Row{"-paper.png": c.Paper}
	if c.Trained != nil {
		rows["-trained.png"] = *c.Trained
	} else {
		rows["-preset.png"] = c.Recommended
	}
	limit := 1.1 * nearlyAll(train.Sample(c.Paper.estimates).Spec)
	for suffix, row := range rows {
		picture, err := figure.Redshifts(train.Sample(row.estimates), limit)
		if err != nil {
			return err
		}
		if err := picture.Save(filepath.Join(pictures, c.Picture+suffix)); err != nil {
			return err
		}
	}
	return nil
}

// render fills a template of this package.
func render[T any](t *template.Template, name string, figures T) (string, error) {
	var text strings.Builder
	err := t.ExecuteTemplate(&text, name, figures)
	return text.String(), err
}

// nearlyAll returns the value that one in five hundred exceeds.
func nearlyAll(values []float64) float64 {
	return slices.Sorted(slices.Values(values))[len(values)*499/500]
}
