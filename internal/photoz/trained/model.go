// Package trained holds the models that `photozsql train` makes: their file
// format, their store, and how one configures the engine.
package trained

import (
	"fmt"
	"slices"
	"strings"

	"github.com/photozsql/photozsql/engine"
	"github.com/photozsql/photozsql/internal/photoz/calibration"
	"github.com/photozsql/photozsql/internal/photoz/local"
)

// ReferenceFilter is the library's ID of the filter in which priors take magnitudes: F814W.
const ReferenceFilter = 54

// MaxTemplates is the most that a model has.
const MaxTemplates = 1000

// A Model holds its own spectra, so it outlives the templates that it came from.
type Model struct {
	Format  string `json:"format"`
	Version int    `json:"version"`
	// Galaxies were trained on, with this softening, which fits should use too.
	Galaxies  int     `json:"galaxies"`
	Softening float64 `json:"softening"`

	Redshifts         Grid                 `json:"redshifts"`
	IGM               string               `json:"igm"`
	ErrorScale        float64              `json:"errorScale"`
	TemplateError     [][2]float64         `json:"templateError"`     // rest wavelength and magnitudes
	Smooth            Smooth               `json:"smoothError"`       // from version 2
	Widening          Widening             `json:"widening"`          // from version 2
	UncalibratedError float64              `json:"uncalibratedError"` // of filters not seen in training
	Filters           []calibration.Filter `json:"filters"`
	Prior             Prior                `json:"prior"`
	Wavelengths       []float64            `json:"wavelengths"`
	Spectra           [][]float64          `json:"spectra"`

	// From version 3.
	NoisyError       float64            `json:"noisyError,omitempty"`
	PoorFitChi2      float64            `json:"poorFitChi2,omitempty"`
	PeakWindow       float64            `json:"peakWindow,omitempty"`
	IndependentBands float64            `json:"independentBands,omitempty"`
	WithoutSpectra   bool               `json:"withoutSpectra,omitempty"` // no redshift of the Galaxies was known
	Local            []local.Correction `json:"local,omitempty"`
	HeldOut          []HeldOut          `json:"heldOut,omitempty"`
	Groups           []Group            `json:"groups,omitempty"`
	Classes          *Classes           `json:"classes,omitempty"`
}

// HeldOut is the posterior's peak and mean for a galaxy that a trial run had not seen, and its redshift.
type HeldOut struct {
	Peak  float64 `json:"peak"`
	Mean  float64 `json:"mean"`
	Known float64 `json:"known"`
}

// Grid is engine.Grid, as it is stored.
type Grid struct {
	From float64 `json:"from"`
	To   float64 `json:"to"`
	Step float64 `json:"step"`
	Log  bool    `json:"log"`
}

// Smooth is engine.SmoothError, as it is stored.
type Smooth struct {
	Magnitudes float64 `json:"magnitudes"`
	Length     float64 `json:"length"`
}

// SmoothLength is that of the smooth error in new models, and in the preset.
const SmoothLength = 0.5

// Widening is engine.Widening, as it is stored.
type Widening struct {
	Freedom float64 `json:"freedom"`
	Power   float64 `json:"power"`
}

// UsualWidening is that of new models, and of the preset.
func UsualWidening() Widening { return Widening{Freedom: 6, Power: 0.15} }

// Prior is engine.PopulationPrior, as it is stored.
type Prior struct {
	Magnitudes  []float64      `json:"magnitudes"`
	Populations [][][3]float64 `json:"populations"` // share, median and width
}

// NewPrior converts from the engine's form.
func NewPrior(magnitudes []float64, populations [][]engine.Population) Prior {
	p := Prior{magnitudes, make([][][3]float64, len(populations))}
	for i, row := range populations {
		for _, at := range row {
			p.Populations[i] = append(p.Populations[i], [3]float64{at.Share, at.Median, at.Width})
		}
	}
	return p
}

// In converts to the engine's form.
func (p Prior) In(reference *engine.Filter) engine.PopulationPrior {
	populations := make([][]engine.Population, len(p.Populations))
	for i, row := range p.Populations {
		for _, at := range row {
			populations[i] = append(populations[i], engine.Population{Share: at[0], Median: at[1], Width: at[2]})
		}
	}
	return engine.PopulationPrior{Reference: reference, Magnitudes: p.Magnitudes, Populations: populations}
}

var igmNames = []string{engine.NoIGM: "none", engine.Madau1995: "madau", engine.Inoue2014: "inoue"}

// IGMName is the inverse of ParseIGM.
func IGMName(m engine.IGM) string { return igmNames[m] }

// ParseIGM reads none, madau or inoue.
func ParseIGM(name string) (engine.IGM, error) {
	i := slices.Index(igmNames, strings.ToLower(name))
	if i < 0 {
		return 0, fmt.Errorf("the intergalactic absorption is none, madau or inoue, not %.40q", name)
	}
	return engine.IGM(i), nil
}

// NewCurve makes a curve of pairs of wavelength and value.
func NewCurve(points [][2]float64) (engine.Curve, error) {
	var wavelengths, values []float64
	for _, p := range points {
		wavelengths = append(wavelengths, p[0])
		values = append(values, p[1])
	}
	return engine.NewCurve(wavelengths, values)
}

// Apply replaces the templates, grid, prior, calibration, groups and refinements of cfg,
// except for upper limits. The templates are called name/1, name/2 and so on.
// The caller finds the filters that m.Filters stand for.
func (m *Model) Apply(cfg *engine.Config, name string, reference *engine.Filter, filters []engine.FilterCalibration) (*engine.Config, error) {
	models, err := m.models(name)
	if err != nil {
		return nil, err
	}
	limits := cfg.Refinements()
	r := engine.Refinements{LimitMarker: limits.LimitMarker, LimitSigmas: limits.LimitSigmas}
	r.ErrorScale = m.ErrorScale
	r.InterpolatePeak = true
	r.NoisyError = m.NoisyError
	r.PoorFitChi2 = m.PoorFitChi2
	r.PeakWindow = m.PeakWindow
	r.IndependentBands = m.IndependentBands
	r.UncalibratedError = m.UncalibratedError
	r.Smooth = engine.SmoothError(m.Smooth)
	r.Widening = engine.Widening(m.Widening)
	r.IGM, err = ParseIGM(m.IGM)
	if err != nil {
		return nil, err
	}
	r.TemplateError, err = NewCurve(m.TemplateError)
	if err != nil {
		return nil, fmt.Errorf("the template error: %w", err)
	}
	cfg, err = cfg.WithRefinements(r)
	if err != nil {
		return nil, err
	}
	cfg, err = cfg.WithModels(models)
	if err != nil {
		return nil, err
	}
	cfg, err = cfg.WithPrior(m.Prior.In(reference))
	if err != nil {
		return nil, err
	}
	cfg, err = local.Apply(cfg, m.Local)
	if err != nil {
		return nil, err
	}
	cfg, err = m.withGroups(cfg, filters)
	if err != nil {
		return nil, err
	}
	return cfg.WithoutCalibration().WithCalibration(filters...)
}

func (m *Model) models(name string) (engine.Models, error) {
	// Training takes each template at its best scale, and so must a fit.
	models := engine.Models{FluxMultiplier: 1, Redshifts: engine.Grid(m.Redshifts), LuminositySteps: 1}
	for i, spectrum := range m.Spectra {
		curve, err := engine.NewCurve(m.Wavelengths, spectrum)
		if err != nil {
			return models, fmt.Errorf("spectrum %d: %w", i+1, err)
		}
		template, err := engine.NewTemplate(fmt.Sprintf("%s/%d", name, i+1), curve)
		if err != nil {
			return models, err
		}
		models.Templates = append(models.Templates, template)
	}
	return models, nil
}

// Calibration returns the zero points and error scales of those filters whose very
// curves the model was trained with. The others were not seen in training.
func (m *Model) Calibration(filters []*engine.Filter) (seen []engine.FilterCalibration, unseen []*engine.Filter) {
	byCurve := map[string]calibration.Filter{}
	for _, saved := range m.Filters {
		byCurve[saved.Curve] = saved
	}
	for _, f := range filters {
		if saved, ok := byCurve[f.Key().String()]; ok {
			seen = append(seen, engine.FilterCalibration{Filter: f, ZeroPoint: saved.ZeroPoint, ErrorScale: saved.ErrorScale})
		} else {
			unseen = append(unseen, f)
		}
	}
	return seen, unseen
}
