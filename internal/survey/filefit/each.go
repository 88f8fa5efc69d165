package filefit

import (
	"context"
	"errors"
	"io"

	"github.com/photozsql/photozsql/engine"
)

// EachPosterior fits every row on all cores, and gives those that have a fit to use,
// one at a time and in order. The arguments are valid only during the call.
func (j Job) EachPosterior(ctx context.Context, use func(*engine.Summary, []float64)) (*Report, error) {
	if err := j.Cache.Check(j.Setup.Config); err != nil {
		return nil, err
	}
	j.Table.Need(j.Table.BoundColumns())
	pool := engine.NewPool(j.Setup.Config, j.Cache)
	report := new(Report)
	batch := make([]galaxy, min(batchRows, 1+maxBatchPoints/len(j.Setup.Config.Redshifts())))
	for {
		rows, err := j.readInto(batch, report.Rows)
		if err == nil {
			err = pool.Each(ctx, rows, func(f *engine.Fitter, i int) error { return keepPosterior(ctx, f, &batch[i]) })
		}
		if err != nil {
			return nil, err
		}
		for i := range batch[:rows] {
			g := &batch[i]
			report.add(g)
			if g.failure == nil {
				use(&g.summary, g.posterior)
			}
		}
		if j.Progress != nil {
			j.Progress(report.Rows)
		}
		if rows < len(batch) {
			break
		}
	}
	return report, nil
}

func (j Job) readInto(batch []galaxy, before int64) (rows int, err error) {
	for i := range batch {
		batch[i].number = before + int64(i) + 1
		if _, err := j.Table.Read(&batch[i].observation); errors.Is(err, io.EOF) {
			return i, nil
		} else if err != nil {
			return 0, err
		}
	}
	return len(batch), nil
}

func keepPosterior(ctx context.Context, f *engine.Fitter, g *galaxy) error {
	summary, posterior, err := f.SummaryAndPosterior(ctx, &g.observation)
	g.summary = summary
	g.posterior = append(g.posterior[:0], posterior...)
	g.warnings = append(g.warnings[:0], f.Warnings()...)
	g.failure = nil
	if errors.As(err, &g.failure) {
		return nil
	}
	return err
}
