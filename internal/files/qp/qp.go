// Package qp writes ensembles of redshift distributions in FITS, as the Python package qp of
// LSST DESC reads them: the tables META, DATA and ANCIL.
package qp

import (
	"errors"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/photozsql/photozsql/internal/files/catalog"
)

// A Form is a way to describe a distribution by a vector: a parameterization, in qp's words.
type Form struct {
	name       string
	pointsName string // in META
	valuesName string // in DATA
	points     []float64
	absent     []catalog.Value // the values of a row that has no distribution
	ascending  bool
}

// Densities describes a distribution by its density at each of these redshifts.
// A row without one holds NaN.
func Densities(redshifts []float64) Form {
	absent := slices.Repeat([]catalog.Value{{Null: true}}, len(redshifts))
	return Form{name: "interp", pointsName: "xvals", valuesName: "yvals", points: redshifts, absent: absent}
}

// Quantiles describes a distribution by its quantiles at these levels. qp refuses a whole file
// for one NaN among them, so a row without a distribution is uniform between the redshifts -2 and -1.
func Quantiles(levels []float64) Form {
	absent := make([]catalog.Value, len(levels))
	for i, level := range levels {
		absent[i].Float = level - 2
	}
	return Form{name: "quant", pointsName: "quants", valuesName: "locs", points: levels, absent: absent, ascending: true}
}

type writer struct {
	form        Form
	data, ancil catalog.Writer
	values      []catalog.Value
}

// NewWriter starts an ensemble. Each row to write holds the ancillary columns, and then a value
// for each point of the form. Those are null if the row has no distribution.
func NewWriter(w io.Writer, form Form, ancillary []catalog.Column, keywords ...catalog.Keyword) (catalog.Writer, error) {
	if len(form.points) < 2 {
		return nil, fmt.Errorf("a qp ensemble needs at least 2 redshifts or quantiles, not %d", len(form.points))
	}
	file := catalog.NewFITSFile(w)
	if err := writeMeta(file, form, keywords); err != nil {
		return nil, err
	}
	ancil, err := file.Table("ANCIL", ancillary)
	if err != nil {
		return nil, err
	}
	data, err := file.Table("DATA", []catalog.Column{{Name: form.valuesName, Type: catalog.Real, Length: len(form.points)}})
	if err != nil {
		return nil, errors.Join(err, ancil.Close())
	}
	return &writer{form: form, data: data, ancil: ancil}, nil
}

func writeMeta(file *catalog.FITSFile, form Form, keywords []catalog.Keyword) error {
	meta, err := file.Table("META", []catalog.Column{
		{Name: "pdf_name", Type: catalog.Text},
		{Name: "pdf_version", Type: catalog.Int},
		{Name: form.pointsName, Type: catalog.Float, Length: len(form.points)},
	}, keywords...)
	if err != nil {
		return err
	}
	row := []catalog.Value{{Text: form.name}, {Int: 0}}
	for _, point := range form.points {
		row = append(row, catalog.Value{Float: point})
	}
	return errors.Join(meta.Write(row), meta.Close())
}

func (w *writer) Write(row []catalog.Value) error {
	split := len(row) - len(w.form.points)
	if err := w.ancil.Write(row[:split]); err != nil {
		return err
	}
	values := row[split:]
	switch {
	case values[0].Null:
		values = w.form.absent
	case w.form.ascending:
		w.values = append(w.values[:0], values...)
		separate(w.values)
		values = w.values
	}
	return w.data.Write(values)
}

// separate moves apart quantiles that single precision would make equal, which qp cannot interpolate.
func separate(quantiles []catalog.Value) {
	for i := 1; i < len(quantiles); i++ {
		least := math.Nextafter32(float32(quantiles[i-1].Float), math.MaxFloat32)
		quantiles[i].Float = max(quantiles[i].Float, float64(least))
	}
}

func (w *writer) Close() error { return errors.Join(w.data.Close(), w.ancil.Close()) }
