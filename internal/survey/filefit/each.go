package filefit

import (
	"context"
	"errors"

	"github.com/photozsql/photozsql/engine"
)

// EachPosterior fits every row on all cores, and gives those that have a fit to use,
// one at a time and in order. The arguments are valid only during the call.
func (j Job) EachPosterior(ctx context.Context, use func(*engine.Summary, []float64)) (*Report, error) {
	if err := j.Cache.Check(j.Setup.Config); err != nil {
		return nil, err
	}
	j.Table.Need(j.Table.BoundColumns())
	return j.runPass(ctx, pass{
		points: len(j.Setup.Config.Redshifts()),
		read: func(g *galaxy) error {
			_, err := j.Table.Read(&g.observation)
			return err
		},
		fit: func(w *worker, g *galaxy) error { return keepPosterior(ctx, w.Fitter, g) },
		finish: func(b *batch) error {
			for i := range b.galaxies {
				if g := &b.galaxies[i]; g.failure == nil {
					use(&g.summary, g.posterior)
				}
			}
			return nil
		},
	})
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
