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

	"golang.org/x/sync/errgroup"

	"github.com/photozsql/photozsql/engine"
	"github.com/photozsql/photozsql/internal/files/catalog"
	"github.com/photozsql/photozsql/internal/photoz/classify"
	"github.com/photozsql/photozsql/internal/photoz/library"
	"github.com/photozsql/photozsql/internal/survey/photometry"
)

const (
	batchRows = 1024
	// A batch is being read, one fitted and one written.
	batchesInFlight = 3
	// maxBatchPoints bounds the memory of a batch of posteriors.
	maxBatchPoints = 1 << 20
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

	keywords       []catalog.Keyword // the provenance, if ForParts has settled it
	distribution   distribution
	classification classification
	transform      transform
}

// A galaxy is one row on its way through the job.
type galaxy struct {
	number      int64 // from 1
	copied      []catalog.Value
	observation engine.Observation
	pointLike   float64

	summary    engine.Summary
	magnitudes []catalog.Value
	posterior  []float64
	vector     []float64 // of the job's distribution
	pit        catalog.Value
	failure    *engine.Failure
	warnings   []engine.Warning
	tooBright  bool
	verdict    classify.Result
	classified bool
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
	j, err = j.withClassification()
	if err != nil {
		return nil, err
	}
	copied, err := j.CopiedColumns()
	if err != nil {
		return nil, err
	}
	needed := slices.Concat(j.Table.BoundColumns(), copied, []int{j.classification.pointLike.Column})
	j.Table.Need(slices.DeleteFunc(needed, func(column int) bool { return column < 0 }))
	j.transform = j.newTransform(copied)
	out, err := newOutput(j, copied, w, name)
	if err != nil {
		return nil, err
	}
	size := min(batchRows, 1+maxBatchPoints/max(j.distribution.length(), 1))
	if j.Posteriors {
		size = min(size, 1+maxBatchPoints/len(out.redshifts))
	}
	empty := make(chan []galaxy, batchesInFlight)
	read := make(chan []galaxy, batchesInFlight)
	fitted := make(chan []galaxy, batchesInFlight)
	for range batchesInFlight {
		empty <- make([]galaxy, size)
	}
	group, ctx := errgroup.WithContext(ctx)
	group.Go(func() error {
		defer close(read)
		return j.readBatches(ctx, copied, empty, read)
	})
	group.Go(func() error {
		defer close(fitted)
		return j.fitBatches(ctx, read, fitted)
	})
	group.Go(func() error { return j.writeBatches(out, fitted, empty) })
	if err := group.Wait(); err != nil {
		return nil, err
	}
	return &out.report, out.Close()
}

func (j Job) readBatches(ctx context.Context, copied []int, empty <-chan []galaxy, read chan<- []galaxy) error {
	for number := int64(1); ; {
		var batch []galaxy
		select {
		case batch = <-empty:
		case <-ctx.Done():
			return ctx.Err()
		}
		for i := range batch {
			g := &batch[i]
			row, err := j.Table.Read(&g.observation)
			if errors.Is(err, io.EOF) {
				read <- batch[:i]
				return nil
			} else if err != nil {
				return err
			}
			g.pointLike, err = j.classification.pointLike.In(row)
			if err != nil {
				return fmt.Errorf("row %d: %w", number, err)
			}
			g.number = number
			g.copied = g.copied[:0]
			number++
			for _, column := range copied {
				if column < 0 {
					g.copied = append(g.copied, catalog.Value{Int: g.number})
				} else {
					g.copied = append(g.copied, row[column])
				}
			}
		}
		read <- batch
	}
}

func (j Job) fitBatches(ctx context.Context, read <-chan []galaxy, fitted chan<- []galaxy) error {
	pool := engine.NewPool(j.Setup.Config, j.Cache)
	for batch := range read {
		if err := pool.Each(ctx, len(batch), func(f *engine.Fitter, i int) error { return j.fit(ctx, f, &batch[i]) }); err != nil {
			return err
		}
		fitted <- batch
	}
	return nil
}

func (j Job) fit(ctx context.Context, f *engine.Fitter, g *galaxy) (err error) {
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
		err = j.findClass(ctx, f, g)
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

func (j Job) writeBatches(out *output, fitted <-chan []galaxy, empty chan<- []galaxy) error {
	for batch := range fitted {
		for i := range batch {
			if err := out.write(&batch[i]); err != nil {
				return err
			}
		}
		if j.Progress != nil {
			j.Progress(out.report.Rows)
		}
		empty <- batch
	}
	return nil
}
