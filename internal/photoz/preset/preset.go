// Package preset holds the recommended settings for galaxies of which no redshift
// is known: an error model, corrections to the standard templates, and priors.
package preset

import (
	"context"

	"github.com/photozsql/photozsql/engine"
	"github.com/photozsql/photozsql/internal/photoz/library"
	"github.com/photozsql/photozsql/internal/photoz/trained"
	"github.com/photozsql/photozsql/internal/physics"
)

// A Preset is the recommended settings, for the curves of one library.
type Preset struct {
	reference *engine.Filter
	// standard loads a template of the standard set. Corrections draw on few of them.
	standard      func(i int) (library.Template, error)
	standardCount int
	general       General
}

// Load returns the preset of a library.
func Load(ctx context.Context, lib *library.Library) (*Preset, error) {
	reference, err := lib.Filter(ctx, library.ByID(trained.ReferenceFilter))
	if err != nil {
		return nil, err
	}
	refs, err := library.ParseTemplates(StandardSet)
	if err != nil {
		return nil, err
	}
	p := &Preset{reference: reference.Filter, standardCount: len(refs)}
	p.standard = func(i int) (library.Template, error) { return lib.Template(context.WithoutCancel(ctx), refs[i]) }
	p.general, err = generalFor(lib)
	return p, err
}

// Apply sets absorption, an error model, the interpolated peak and a prior. It
// replaces the standard templates by their corrected selection, which it also sets
// up if there are none. Any other templates stay, and get the general prior.
func (p *Preset) Apply(cfg *engine.Config) (*engine.Config, error) {
	models, ok := cfg.Models()
	if !ok {
		models = engine.Models{FluxMultiplier: 1, Redshifts: engine.Grid{From: 0.001, To: LastRedshift, Step: 0.01}, Horizon: horizon}
		return p.apply(cfg, models, true)
	}
	replace, err := p.replaces(models)
	if err != nil {
		return nil, err
	}
	return p.apply(cfg, models, replace)
}

// ApplyToStandard gives what Apply does for the standard templates on a grid, which need not be set up first.
func (p *Preset) ApplyToStandard(cfg *engine.Config, redshifts engine.Grid) (*engine.Config, error) {
	return p.apply(cfg, engine.Models{FluxMultiplier: 1, Redshifts: redshifts}, true)
}

func (p *Preset) apply(cfg *engine.Config, models engine.Models, replace bool) (_ *engine.Config, err error) {
	limits := cfg.Refinements()
	r := engine.Refinements{
		IGM: engine.Inoue2014, InterpolatePeak: true, PeakWindow: peakWindow, NoisyError: NoisyError, PoorFitChi2: PoorFitChi2,
		LimitMarker: limits.LimitMarker, LimitSigmas: limits.LimitSigmas,
	}
	if replace {
		r = WithSmoothError(r, correctedSmoothError)
		r.TemplateError = templateError(correctedErrorShare)
		r.Widening = engine.Widening{Freedom: correctedFreedom, Power: correctedPower}
		r.ErrorScale = correctedErrorScale
		cfg, err = p.withCorrected(cfg, models)
	} else {
		// With no fewer templates to make up for it, a smooth error costs too much time.
		r = WithTemplateError(r)
		r.ErrorScale = uncorrectedErrorScale
		cfg, err = WithGeneralPrior(cfg, p.reference)
	}
	if err != nil {
		return nil, err
	}
	return cfg.WithRefinements(r)
}

// The preset's grid ends at LastRedshift if some filter sees past the horizon.
const (
	LastRedshift = 12.001
	horizon      = 6.001
)

// SeesFar says that a filter is red enough for the whole of the preset's grid.
func SeesFar(f *engine.Filter) bool { return physics.SeesPast(f.Pivot(), horizon) }

// PoorFitChi2 is reached when the residuals are three times their errors.
const PoorFitChi2 = 9

// NoisyError is the error, in magnitudes, above which a band moves its galaxy into flux space.
const NoisyError = 0.2

const (
	correctedSmoothError = 0.08 // in magnitudes
	// correctedErrorShare is what corrections leave of the template error.
	correctedErrorShare   = 0.5
	uncorrectedErrorScale = 1.2
	// Surveys misjudge their errors either way, so a galaxy's own chi2 has more say than in a trained model.
	correctedFreedom    = 2.25
	correctedPower      = 0.1
	correctedErrorScale = 1.15
	peakWindow          = 0.06 // that of the odds
)

// WithSmoothError sets one of some magnitudes, with the usual length. It takes over
// from IndependentBands.
func WithSmoothError(r engine.Refinements, magnitudes float64) engine.Refinements {
	r.Smooth = (engine.SmoothError{Magnitudes: magnitudes, Length: trained.SmoothLength})
	if magnitudes > 0 {
		r.IndependentBands = 0
	}
	return r
}

// WithWidening sets the usual one.
func WithWidening(r engine.Refinements) engine.Refinements {
	r.Widening = engine.Widening(trained.UsualWidening())
	return r
}

// WithTemplateError sets the error of uncorrected templates. Without a smooth error,
// it has to allow for what neighbouring bands have in common.
func WithTemplateError(r engine.Refinements) engine.Refinements {
	r.TemplateError = templateError(1)
	r.IndependentBands = 0
	if r.Smooth.Magnitudes == 0 {
		r.IndependentBands = 4
	}
	return r
}

// templateError is least in the optical, where spectra are known best.
func templateError(share float64) engine.Curve {
	points := [][2]float64{
		{1000, 0.1}, {1500, 0.06}, {2700, 0.05}, {4000, 0.035}, {6000, 0.02}, {10000, 0.02}, {20000, 0.06}, {30000, 0.15}, {50000, 0.4},
	}
	for i := range points {
		points[i][1] *= share
	}
	return constant(trained.NewCurve(points))
}

// constant takes the result of a call on fixed arguments.
func constant[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}
