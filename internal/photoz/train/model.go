package train

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/photozsql/photozsql/engine"
	"github.com/photozsql/photozsql/internal/photoz/calibration"
	"github.com/photozsql/photozsql/internal/photoz/preset"
	"github.com/photozsql/photozsql/internal/photoz/trained"
	"github.com/photozsql/photozsql/internal/physics"
)

func (x *mixture) calibration() (filters []engine.FilterCalibration) {
	for i, f := range x.filters {
		filters = append(filters, engine.FilterCalibration{Filter: f, ZeroPoint: rounded(-physics.MagPerFlux * x.logGains[i]), ErrorScale: rounded(x.noise.scales[i])})
	}
	for _, m := range x.members {
		for _, b := range m.bands {
			filters[x.cells[b.cell].filter].Galaxies++
		}
	}
	return slices.DeleteFunc(filters, func(fc engine.FilterCalibration) bool { return fc.Galaxies == 0 })
}

var errImplausible = errors.New("no galaxy has a plausible magnitude; check the unit")

func (x *mixture) model(redshifts engine.Grid, errorScale float64) (*trained.Model, error) {
	if x.prior == nil {
		return nil, errImplausible
	}
	m := &trained.Model{
		Galaxies:          len(x.members),
		Softening:         x.members[0].Softening,
		Redshifts:         trained.Grid(redshifts),
		IGM:               trained.IGMName(x.options.IGM),
		ErrorScale:        rounded(errorScale),
		UncalibratedError: usualZeroPoint,
		Smooth:            trained.Smooth{Magnitudes: rounded(physics.MagPerFlux * x.noise.smoothError), Length: trained.SmoothLength},
		Widening:          trained.UsualWidening(),
		NoisyError:        preset.NoisyError,
		PoorFitChi2:       preset.PoorFitChi2,
	}
	for i := range x.grid.points {
		m.Wavelengths = append(m.Wavelengths, x.grid.wavelength(float64(i)))
	}
	for _, t := range x.components {
		spectrum := make([]float64, len(t.spectrum))
		for i, v := range t.spectrum {
			spectrum[i] = rounded(v * x.grid.places[i].in(t.factors))
		}
		m.Spectra = append(m.Spectra, spectrum)
	}
	for j, e := range x.noise.templateError {
		wavelength := errorsFrom * math.Pow(errorsRatio, float64(j))
		m.TemplateError = append(m.TemplateError, [2]float64{rounded(wavelength), rounded(physics.MagPerFlux * e)})
	}
	m.Prior = trained.NewPrior(x.prior.Table())
	m.Filters = storedFilters(x.calibration())
	m.Groups = x.storedGroups()
	return m, nil
}

func storedFilters(filters []engine.FilterCalibration) (stored []calibration.Filter) {
	for _, fc := range filters {
		stored = append(stored, calibration.Filter{Filter: fc.Filter.Name(), Curve: fc.Filter.Key().String(), ZeroPoint: fc.ZeroPoint, ErrorScale: fc.ErrorScale})
	}
	return stored
}

func storedEstimates(estimates []Estimate) (stored []trained.HeldOut) {
	for _, e := range estimates {
		if e.Summary != nil {
			stored = append(stored, trained.HeldOut{Peak: rounded(e.Summary.Peak), Mean: rounded(e.Summary.Mean), Known: rounded(e.Redshift)})
		}
	}
	return stored
}

// modelOf returns the preset as a model, with its templates resampled as for training.
func modelOf(recommended *engine.Config) (*trained.Model, error) {
	models, _ := recommended.Models()
	prior, ok := recommended.Prior().(engine.PopulationPrior)
	if !ok || len(models.Templates) > trained.MaxTemplates {
		return nil, fmt.Errorf("a model needs a prior for each of at most %d templates", trained.MaxTemplates)
	}
	g, err := newGrid(models.Templates)
	if err != nil {
		return nil, err
	}
	r := recommended.Refinements()
	m := &trained.Model{
		Redshifts:        trained.Grid(models.Redshifts),
		IGM:              trained.IGMName(r.IGM),
		ErrorScale:       cmp.Or(r.ErrorScale, 1),
		Smooth:           trained.Smooth(r.Smooth),
		Widening:         trained.Widening(r.Widening),
		NoisyError:       r.NoisyError,
		PoorFitChi2:      r.PoorFitChi2,
		PeakWindow:       r.PeakWindow,
		IndependentBands: r.IndependentBands,
		Prior:            trained.NewPrior(prior.Magnitudes, prior.Populations),
	}
	for i := range r.TemplateError.Len() {
		wavelength, magnitudes := r.TemplateError.Point(i)
		m.TemplateError = append(m.TemplateError, [2]float64{wavelength, magnitudes})
	}
	for i := range g.points {
		m.Wavelengths = append(m.Wavelengths, g.wavelength(float64(i)))
	}
	edges := g.edges()
	for _, t := range models.Templates {
		spectrum := resample(t.Curve(), edges)
		for i, v := range spectrum {
			spectrum[i] = rounded(v)
		}
		m.Spectra = append(m.Spectra, spectrum)
	}
	return m, nil
}

func (x *mixture) corrections() (c trained.Corrections) {
	for _, k := range x.grid.knots {
		c.Knots = append(c.Knots, rounded(x.grid.wavelength(float64(k.point))))
	}
	for _, t := range x.components {
		factors := make([]float64, len(t.factors))
		for j, factor := range t.factors {
			factors[j] = math.Round(factor*1000) / 1000
		}
		c.Sources = append(c.Sources, t.source)
		c.Factors = append(c.Factors, factors)
	}
	return c
}

// rounded keeps five digits, which makes files short.
func rounded(x float64) float64 {
	var text [32]byte
	short, _ := strconv.ParseFloat(string(strconv.AppendFloat(text[:0], x, 'e', 4, 64)), 64) // whatever is formatted parses
	return short
}
