package filefit

import (
	"context"
	"sync/atomic"
	"time"

	"github.com/photozsql/photozsql/engine"
	"github.com/photozsql/photozsql/internal/files/catalog"
	"github.com/photozsql/photozsql/internal/files/inorder"
	"github.com/photozsql/photozsql/internal/photoz/classify"
)

const (
	// batchTime is long beside the cost of handing out a batch, and short enough for the cores to end together.
	batchTime = 5 * time.Millisecond
	// maxBatchRows bounds the memory of the batches that wait their turn.
	maxBatchRows = 512
	// maxBatchPoints bounds the memory of a batch of posteriors.
	maxBatchPoints = 1 << 14
)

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
	pit        float64   // NaN if there is none
	failure    *engine.Failure
	warnings   []engine.Warning
	tooBright  bool
	verdict    classify.Result
	classified bool
}

// A batch is consecutive rows, which one core reads, fits and prints.
type batch struct {
	galaxies []galaxy
	lines    []byte // of the output, if that is text
}

// A worker is what one core needs to fit.
type worker struct {
	*engine.Fitter
	classifier *classify.Classifier // made when first needed
	row        cells                // of the output
}

// A pass takes every row of a job's table through these steps.
type pass struct {
	points int // that fit keeps of each posterior

	read   func(*galaxy) error          // in order
	fit    func(*worker, *galaxy) error // on all cores
	print  func(*worker, *batch)        // on all cores; may be nil
	finish func(*batch) error           // in order
}

// runPass finishes all the rows before one that cannot be read.
func (j *Job) runPass(ctx context.Context, p pass) (*Report, error) {
	pace := &pace{most: min(maxBatchRows, 1+maxBatchPoints/max(p.points, 1))}
	report := new(Report)
	rowsRead := int64(0)
	take := func(b *batch) error {
		if b.galaxies == nil {
			b.galaxies = make([]galaxy, pace.most)
		}
		b.galaxies = b.galaxies[:pace.rows()]
		for i := range b.galaxies {
			rowsRead++
			b.galaxies[i].number = rowsRead
			if err := p.read(&b.galaxies[i]); err != nil {
				b.galaxies = b.galaxies[:i]
				return err
			}
		}
		return nil
	}
	newWorker := func() func(*batch) error {
		w := &worker{Fitter: engine.NewFitter(j.Setup.Config, j.Cache)}
		return func(b *batch) error {
			began := time.Now()
			err := p.work(ctx, w, b)
			pace.observe(len(b.galaxies), time.Since(began))
			return err
		}
	}
	finish := func(b *batch) error {
		if err := p.finish(b); err != nil {
			return err
		}
		for i := range b.galaxies {
			report.add(&b.galaxies[i])
		}
		if j.Progress != nil {
			j.Progress(report.Rows)
		}
		return nil
	}
	if err := (inorder.Stages[batch]{Take: take, NewWorker: newWorker, Finish: finish}).Run(); err != nil {
		return nil, err
	}
	return report, nil
}

func (p *pass) work(ctx context.Context, w *worker, b *batch) error {
	for i := range b.galaxies {
		if err := ctx.Err(); err != nil {
			return err
		}
		if err := p.fit(w, &b.galaxies[i]); err != nil {
			return err
		}
	}
	if p.print != nil {
		p.print(w, b)
	}
	return nil
}

// A pace sizes batches to take batchTime, since a fit may take microseconds or a good part of a second.
type pace struct {
	most      int
	suggested atomic.Int64
}

func (p *pace) rows() int { return min(max(int(p.suggested.Load()), 1), p.most) }

// observe at most doubles the size, since a few quick rows say little about the next.
func (p *pace) observe(rows int, took time.Duration) {
	p.suggested.Store(int64(rows) * int64(batchTime) / int64(max(took, batchTime/2)))
}
