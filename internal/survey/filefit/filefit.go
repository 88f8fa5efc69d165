// Package filefit fits every row of a catalogue, and writes the results in the
// same order. Memory does not depend on the number of rows.
package filefit

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/photozsql/photozsql/engine"
	"github.com/photozsql/photozsql/internal/files/catalog"
	"github.com/photozsql/photozsql/internal/photoz/classify"
	"github.com/photozsql/photozsql/internal/photoz/library"
	"github.com/photozsql/photozsql/internal/survey/photometry"
)

// A Job is a catalogue and what to do with it.
type Job struct {
	Table *photometry.Table
	Setup photometry.Setup
	Cache *engine.Cache

	ID         string   // the column that identifies rows; by default found by its name
	Keep       []string // further columns to copy; "*" is all
	Posteriors bool     // write the probability of every redshift, not a summary
	// Quantiles are ascending levels between 0 and 1. Their redshifts end a summary, or stand for the posteriors.
	Quantiles []float64
	// Magnitudes are filters in which to add the model's magnitudes to a summary.
	Magnitudes []library.Filter
	// Classes, unless it is nil, ends a summary with the class. PointLike is as Table.PointLike takes it.
	Classes   *classify.Setup
	PointLike string

	// Origin names the program and its settings, for an output that has room for metadata.
	Origin []catalog.Keyword

	Progress func(rowsDone int64) // may be nil

	keywords     []catalog.Keyword // the provenance, if ForParts has settled it
	distribution distribution
	pointLike    photometry.PointLike
	transform    transform
}

// IDColumn returns the named column, or else one with a usual name for IDs, or else -1.
func IDColumn(file *catalog.Reader, name string) (int, error) {
	if name != "" {
		return file.Find(name)
	}
	for _, name := range []string{"objID", "id", "object_id", "objectId", "source_id", "number", "specObjID", "name",
		"coadd_object_id", "targetid", "ls_id", "sourceID", "designation", "AllWISE", "SDSS16", "SDSS12", "2MASS"} {
		if i := file.Index(name); i >= 0 {
			return i, nil
		}
	}
	return -1, nil
}

// CopiedColumns lists the ID (-1 for the row number), any known redshift, and what was asked for.
func (j Job) CopiedColumns() ([]int, error) {
	id, err := IDColumn(j.Table.Reader, j.ID)
	if err != nil {
		return nil, err
	}
	copied := []int{id}
	add := func(column int) {
		if column >= 0 && !slices.Contains(copied, column) {
			copied = append(copied, column)
		}
	}
	if !j.Posteriors {
		add(j.Table.RedshiftColumn())
	}
	for name := range strings.FieldsFuncSeq(strings.Join(j.Keep, ","), func(r rune) bool { return r == ',' }) {
		if name == "*" {
			for column := range j.Table.Columns() {
				add(column)
			}
			continue
		}
		column, err := j.Table.Find(strings.TrimSpace(name))
		if err != nil {
			return nil, err
		}
		add(column)
	}
	return copied, nil
}

// Run writes the results to w, in the format that catalog.NewWriter takes from name.
func (j Job) Run(ctx context.Context, w io.Writer, name string) (*Report, error) {
	if err := j.Cache.Check(j.Setup.Config); err != nil {
		return nil, err
	}
	j, err := j.withDistribution(name)
	if err != nil {
		return nil, err
	}
	j.pointLike, err = j.Table.PointLike(j.PointLike)
	if err != nil {
		return nil, err
	}
	copied, err := j.CopiedColumns()
	if err != nil {
		return nil, err
	}
	needed := slices.Concat(j.Table.BoundColumns(), copied, []int{j.pointLike.Column})
	j.Table.Need(slices.DeleteFunc(needed, func(column int) bool { return column < 0 }))
	j.transform = j.newTransform(copied)
	out, err := newOutput(&j, copied, w, name)
	if err != nil {
		return nil, err
	}
	points := j.distribution.length()
	if j.Posteriors {
		points = len(out.redshifts)
	}
	report, err := j.runPass(ctx, pass{
		points: points,
		read:   func(g *galaxy) error { return j.read(g, copied) },
		fit:    func(w *worker, g *galaxy) error { return j.fit(ctx, w, g) },
		print:  out.print,
		finish: out.write,
	})
	if err != nil {
		return nil, err
	}
	return report, out.Close()
}

func (j *Job) read(g *galaxy, copied []int) error {
	row, err := j.Table.Read(&g.observation)
	if err != nil {
		return err
	}
	g.pointLike, err = j.pointLike.In(row)
	if err != nil {
		return fmt.Errorf("row %d: %w", g.number, err)
	}
	g.copied = g.copied[:0]
	for _, column := range copied {
		if column < 0 {
			g.copied = append(g.copied, catalog.Value{Int: g.number})
		} else {
			g.copied = append(g.copied, row[column])
		}
	}
	return nil
}

func (j *Job) fit(ctx context.Context, w *worker, g *galaxy) (err error) {
	f := w.Fitter
	if j.Posteriors {
		var posterior []float64
		posterior, err = f.Posterior(ctx, &g.observation)
		g.posterior = append(g.posterior[:0], posterior...)
	} else {
		var posterior []float64
		g.summary, posterior, err = f.SummaryAndPosterior(ctx, &g.observation)
		if err == nil {
			g.vector = j.distribution.describe(g.vector, posterior)
			g.pit = j.transform.of(g, posterior)
		}
	}
	g.warnings = append(g.warnings[:0], f.Warnings()...)
	g.classified = false
	if err == nil && j.Classes != nil {
		err = j.findClass(ctx, w, g)
	}
	if err == nil && !j.Posteriors && len(j.Magnitudes) > 0 {
		err = j.findMagnitudes(ctx, f, g)
	}
	g.tooBright = err == nil && !j.Posteriors && isTooBright(j.Table.Brightest(&g.observation), g.summary.Peak)
	g.failure = nil
	if err == nil || errors.As(err, &g.failure) {
		return nil
	}
	return fmt.Errorf("row %d: %w", g.number, err)
}
