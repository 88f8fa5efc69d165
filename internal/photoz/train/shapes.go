package train

import (
	"context"
	"errors"

	"github.com/photozsql/photozsql/engine"
	"github.com/photozsql/photozsql/internal/photoz/trained"
)

// Shapes is the part of Train that carries over to other surveys. It returns the corrections
// to the templates of cfg, and the galaxies' shares in the corrected ones, from which
// the caller can fit a prior.
func Shapes(ctx context.Context, cfg *engine.Config, galaxies []Galaxy, o Options) (c trained.Corrections, shares []Tally, err error) {
	models, ok := cfg.Models()
	if !ok {
		return c, nil, errors.New("no templates are set up")
	}
	g, err := newGrid(models.Templates)
	if err != nil {
		return c, nil, err
	}
	s, _ := newSample(cfg, g, galaxies, o)
	spectra, err := s.spectraOf(ctx, models.Templates, o.Templates)
	if err != nil {
		return c, nil, err
	}
	x, err := learn(ctx, s, spectra, o)
	if err != nil {
		return c, nil, err
	}
	return x.corrections(), x.tallies(), nil
}
