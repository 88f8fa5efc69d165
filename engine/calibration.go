package engine

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/photozsql/photozsql/engine/internal/calibrate"
)

// A Calibrator finds zero points and error scales from galaxies of known
// redshift (Beck et al. 2017, section 4.3). It is not safe for concurrent use.
//
// It uses every setting of its Config but the prior, the redshift grid and the
// present zero points and error scales: its results replace those.
type Calibrator struct {
	fitter  *Fitter
	filters []*Filter
	indices map[Key]int // in filters
	problem calibrate.Problem
}

// CalibrationOptions adjust Calibrator.Solve. The zero value is the default.
type CalibrationOptions struct {
	// ScaleErrors also finds the factors that give residuals a variance of 1.
	ScaleErrors bool
	// Tolerance is the change of zero point, in magnitudes, at which iteration
	// stops. The default is 1e-5.
	Tolerance float64
	// MaxIterations is 1000 by default.
	MaxIterations int
}

// A Calibration is what a Calibrator found.
type Calibration struct {
	// Filters are in the order in which they were first used. A constant common to
	// all zero points changes no colour, so their mean is set to zero.
	Filters []FilterCalibration
	// Galaxies is the number used: those added, less any that no model covers.
	Galaxies   int
	Iterations int
	Converged  bool
}

// A FilterCalibration holds values for the BandSettings of a filter.
type FilterCalibration struct {
	Filter     *Filter
	ZeroPoint  float64
	ErrorScale float64 // 1 unless errors were scaled
	Galaxies   int
}

// NewCalibrator returns a Calibrator with no galaxies.
func NewCalibrator(cfg *Config) *Calibrator {
	cfg = cfg.WithoutCalibration().with(func(c *Config) { c.refinements.UncalibratedError = 0 }) // its bands will be calibrated
	return &Calibrator{fitter: NewFitter(cfg, nil), indices: map[Key]int{}}
}

// Add copies a galaxy into the training set, or returns a *Failure that says why
// it is left out. All galaxies must be fitted in the same space. Of a covariance
// matrix only the diagonal is used.
func (c *Calibrator) Add(o *Observation, redshift float64) error {
	f := c.fitter
	switch err := f.prepare(o, redshift); {
	case err != nil:
		return err
	case !(redshift >= 0 && redshift <= maxRedshift):
		return fail(CodeBadArgument, "the known redshift is missing, or not within 0 to %d", maxRedshift)
	case c.Len() > 0 && c.problem.InFlux != f.problem.InFlux:
		return fail(CodeBadArgument, "a calibration cannot mix fits in magnitude space and in flux space")
	}
	g := calibrate.Galaxy{Redshift: redshift, Values: slices.Clone(f.problem.Values), Errors: slices.Clone(f.problem.Errors)}
	for _, band := range f.used {
		g.Bands = append(g.Bands, c.indexOf(o.Filters[band]))
	}
	c.problem.InFlux = f.problem.InFlux
	c.problem.Galaxies = append(c.problem.Galaxies, g)
	return nil
}

func (c *Calibrator) indexOf(f *Filter) int {
	i, known := c.indices[f.key]
	if !known {
		i = len(c.filters)
		c.indices[f.key] = i
		c.filters = append(c.filters, f)
		c.problem.Bands = append(c.problem.Bands, &f.band)
	}
	return i
}

// Warnings lists the doubts about the galaxy last given to Add.
func (c *Calibrator) Warnings() []Warning { return c.fitter.warnings }

// Len returns the number of galaxies added.
func (c *Calibrator) Len() int { return len(c.problem.Galaxies) }

// Solve calibrates, on all cores.
func (c *Calibrator) Solve(ctx context.Context, opts CalibrationOptions) (Calibration, error) {
	switch {
	case !(opts.Tolerance >= 0) || opts.MaxIterations < 0:
		return Calibration{}, fmt.Errorf("the tolerance %g and the iteration limit %d must not be negative", opts.Tolerance, opts.MaxIterations)
	case c.Len() < 2:
		return Calibration{}, fmt.Errorf("calibration needs at least two usable galaxies, but has %d", c.Len())
	case len(c.filters) > maxBands:
		return Calibration{}, fmt.Errorf("the galaxies use %d filters; at most %d can be calibrated", len(c.filters), maxBands)
	}
	c.problem.Library = c.fitter.config.models.library
	r, err := c.problem.Solve(ctx, cmp.Or(opts.Tolerance, 1e-5), cmp.Or(opts.MaxIterations, 1000))
	if err != nil {
		return Calibration{}, err
	}
	if r.Galaxies < 2 {
		return Calibration{}, errors.New("calibration needs at least two galaxies whose filters some template covers at their redshift")
	}
	result := Calibration{Galaxies: r.Galaxies, Iterations: r.Iterations, Converged: r.Converged}
	for i, filter := range c.filters {
		fc := FilterCalibration{Filter: filter, ZeroPoint: r.ZeroPoints[i], ErrorScale: 1, Galaxies: r.Counts[i]}
		if opts.ScaleErrors && r.Scatter[i] > 0 {
			fc.ErrorScale = r.Scatter[i]
		}
		if fc.Galaxies > 0 {
			result.Filters = append(result.Filters, fc)
		}
	}
	return result, nil
}

// WithCalibration sets the zero points and error scales of some filters, and
// leaves all else as it is.
func (c *Config) WithCalibration(filters ...FilterCalibration) (*Config, error) {
	for _, fc := range filters {
		if fc.Filter == nil {
			return nil, errors.New("the calibration names no filter")
		}
		s := c.Band(fc.Filter)
		s.ZeroPoint = fc.ZeroPoint
		s.ErrorScale = fc.ErrorScale
		if s.ErrorScale == 1 {
			s.ErrorScale = 0
		}
		var err error
		c, err = c.WithBand(s)
		if err != nil {
			return nil, err
		}
	}
	return c, nil
}

// WithoutCalibration removes the zero points and error scales of all filters.
func (c *Config) WithoutCalibration() *Config {
	var bands []BandSettings
	for _, s := range c.bands {
		s.ZeroPoint = 0
		s.ErrorScale = 0
		if s != (BandSettings{Filter: s.Filter}) {
			bands = append(bands, s)
		}
	}
	return c.with(func(c *Config) { c.bands = bands })
}
