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
	"github.com/photozsql/photozsql/internal/photoz/preset"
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
	// Local allows corrections beyond the templates, where galaxies are dense.
	Local bool
	// Preset, if not nil, is the configuration with the preset applied. It is scored on the
	// same held-out galaxies. With FallBack, the model takes its templates if they do better.
	Preset   *engine.Config
	FallBack bool
}

// Defaults returns the usual options.
func Defaults(reference *engine.Filter) Options {
	return Options{Reference: reference, IGM: engine.Inoue2014, Templates: 100, Flexibility: 0.03, Balance: 0.5, ZeroPoints: true, Rounds: 15, Local: true}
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
	// ByTemplates are those before any local correction, and ByPreset those of Options.Preset.
	ByTemplates, ByPreset []Estimate
	// FellBack says that Model has the preset's templates and prior.
	FellBack bool
	// Shift, after WithoutSpectra, is the median change of the preset's redshifts, over 1 + z.
	Shift float64
	// Doubts count the galaxies that were left out, by cause, and name what else calls for
	// care. They come also with an error.
	Doubts []string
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
	cfg, err = asMeasured(cfg)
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
	v := s.newValidation(cfg)
	if err := r.learnTemplates(ctx, v, spectra, o); err != nil {
		return r, err
	}
	if err := r.compareWithPreset(ctx, v, o); err != nil {
		return r, err
	}
	r.HeldOut = r.ByTemplates
	if o.Local {
		r.Model.Local, r.HeldOut, err = v.correctLocally(ctx, r.ByTemplates)
	}
	r.Model.HeldOut = storedEstimates(r.HeldOut)
	r.Doubts = append(r.Doubts, r.doubts()...)
	return r, err
}

// asMeasured keeps what decides how a galaxy is read, and drops calibration and error models.
func asMeasured(cfg *engine.Config) (*engine.Config, error) {
	limits := cfg.Refinements()
	r := engine.Refinements{NoisyError: preset.NoisyError, LimitMarker: limits.LimitMarker, LimitSigmas: limits.LimitSigmas}
	return cfg.WithoutCalibration().WithRefinements(r)
}

// learnTemplates trains once for each trial, and then on all the galaxies.
func (r *Result) learnTemplates(ctx context.Context, v *validation, spectra [][]float64, o Options) error {
	models, _ := v.measured.Models()
	for i := range v.trials {
		x, err := learn(ctx, v.without(i), spectra, o)
		if err != nil {
			return err
		}
		model, err := x.model(models.Redshifts, 1)
		if err != nil {
			return err
		}
		v.trials[i].config, err = model.Apply(v.measured, "trial", o.Reference, x.calibration())
		if err != nil {
			return err
		}
	}
	scale, heldOut, err := v.tuneErrors(ctx)
	if err != nil {
		return err
	}
	window, heldOut, err := v.tuneWindow(ctx, heldOut)
	if err != nil {
		return err
	}
	x, err := learn(ctx, v.sample, spectra, o)
	if err != nil {
		return err
	}
	r.ByTemplates = heldOut
	r.Filters = x.calibration()
	r.Corrections = x.corrections()
	r.Model, err = x.model(models.Redshifts, scale)
	if err != nil {
		return err
	}
	r.Model.PeakWindow = window
	return nil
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
