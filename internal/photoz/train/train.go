// Package train learns a model from galaxies of known redshift: zero points,
// error scales, a template error, smooth corrections to the templates (after
// Budavari et al. 2000, and Crenshaw and Connolly 2020) and a prior.
package train

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/photozsql/photozsql/engine"
	"github.com/photozsql/photozsql/internal/photoz/trained"
)

// A Galaxy is photometry and the true redshift.
type Galaxy struct {
	engine.Observation
	Redshift float64
}

// Options adjust Train. Start from Defaults.
type Options struct {
	// Reference is the filter trained.ReferenceFilter.
	Reference *engine.Filter
	IGM       engine.IGM
	// Templates is the most that the model keeps.
	Templates int
	// Flexibility is by how much a correction is expected to change over 4% in
	// wavelength. Zero leaves the templates as they are.
	Flexibility float64
	// Balance is 0 to give all galaxies the same say in the corrections, and 1 to
	// give that to all redshift bins.
	Balance    float64
	ZeroPoints bool
	Rounds     int
}

// Defaults returns the usual options.
func Defaults(reference *engine.Filter) Options {
	return Options{Reference: reference, IGM: engine.Inoue2014, Templates: 100, Flexibility: 0.03, Balance: 0.5, ZeroPoints: true, Rounds: 15}
}

// Limits on the work, and on what is too little to learn from.
const (
	MaxGalaxies = 200_000
	minGalaxies = 50
	maxRounds   = 1000
	maxMoments  = 1 << 28
)

func (o Options) check() error {
	switch {
	case o.Templates < 1 || o.Templates > trained.MaxTemplates:
		return fmt.Errorf("a model keeps 1 to %d templates, not %d", trained.MaxTemplates, o.Templates)
	case o.Flexibility != 0 && !(o.Flexibility >= 1e-4 && o.Flexibility <= 1):
		return fmt.Errorf("the flexibility is 0, or 0.0001 to 1, not %g", o.Flexibility)
	case !(o.Balance >= 0 && o.Balance <= 1):
		return fmt.Errorf("the balance is 0 to 1, not %g", o.Balance)
	case o.Rounds < 1 || o.Rounds > maxRounds:
		return fmt.Errorf("training takes 1 to %d rounds, not %d", maxRounds, o.Rounds)
	}
	return nil
}

// A Result is a model, and how it was reached.
type Result struct {
	Model *trained.Model
	// Filters are the calibration that Model holds.
	Filters []engine.FilterCalibration
	// Corrections lead from the first templates to those of Model.
	Corrections trained.Corrections
	// HeldOut are estimates for galaxies that were kept out of a trial training.
	HeldOut []Estimate
	// Doubts count the galaxies that were left out, by cause, and come also with an error.
	Doubts []string
}

// Describe says what was learnt, and how well it did on galaxies that it had not seen.
func (r Result) Describe() string {
	text := fmt.Sprintf("trained %d templates on %d galaxies; all errors are scaled by %.2f", len(r.Model.Spectra), r.Model.Galaxies, r.Model.ErrorScale)
	if m, err := Sample(r.HeldOut).Measure(); err == nil {
		text += fmt.Sprintf("\non %d galaxies held out of trial runs: sigma_NMAD %.4f, outliers %.1f%%, %.0f%% within the 68%% interval",
			m.Galaxies, m.SigmaNMAD, 100*m.Outliers, 100**m.Coverage68)
	}
	return text
}

// Train starts from the templates of cfg, and reads galaxies as cfg does. The
// model gets its redshift grid. The same input always gives the same model.
func Train(ctx context.Context, cfg *engine.Config, galaxies []Galaxy, o Options) (r Result, err error) {
	if err := o.check(); err != nil {
		return r, err
	}
	models, ok := cfg.Models()
	if !ok {
		return r, errors.New("no templates are set up")
	}
	limits := cfg.Refinements()
	cfg, err = cfg.WithoutCalibration().WithRefinements(engine.Refinements{LimitMarker: limits.LimitMarker, LimitSigmas: limits.LimitSigmas})
	if err != nil {
		return r, err
	}
	g, err := newGrid(models.Templates)
	if err != nil {
		return r, err
	}
	s, leftOut := newSample(cfg, g, galaxies, o)
	for _, cause := range slices.Sorted(maps.Keys(leftOut)) {
		r.Doubts = append(r.Doubts, fmt.Sprintf("%d of the galaxies were left out: %s", leftOut[cause], cause))
	}
	spectra, err := s.spectraOf(ctx, models.Templates, o.Templates)
	if err != nil {
		return r, err
	}
	scale, heldOut, err := s.tuneErrors(ctx, cfg, spectra, o)
	if err != nil {
		return r, err
	}
	x, err := learn(ctx, s, spectra, o)
	if err != nil {
		return r, err
	}
	r.HeldOut = heldOut
	r.Filters = x.calibration()
	r.Corrections = x.corrections()
	r.Model, err = x.model(models.Redshifts, scale)
	return r, err
}

// spectraOf resamples the templates, unless the work ahead is too little or too much.
func (s *sample) spectraOf(ctx context.Context, templates []*engine.Template, keep int) ([][]float64, error) {
	if n := len(s.members); n < minGalaxies || n > MaxGalaxies {
		return nil, fmt.Errorf("training takes %d to %d usable galaxies, but has %d", minGalaxies, MaxGalaxies, n)
	}
	if min(keep, len(templates))*s.moments > maxMoments {
		return nil, fmt.Errorf("%d templates in %d filters need too much memory; keep fewer", keep, len(s.filters))
	}
	spectra := make([][]float64, len(templates))
	edges := s.grid.edges()
	return spectra, each(ctx, len(templates), func(k int) { spectra[k] = resample(templates[k].Curve(), edges) })
}
