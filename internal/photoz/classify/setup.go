package classify

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/photozsql/photozsql/engine"
	"github.com/photozsql/photozsql/internal/photoz/library"
	"github.com/photozsql/photozsql/internal/photoz/preset"
	"github.com/photozsql/photozsql/internal/photoz/trained"
)

// A Setup has a configuration for each class. It is immutable, and shared by Classifiers.
type Setup struct {
	classes   *trained.Classes
	configs   [classCount]*engine.Config
	ownErrors [classCount]float64
	reference *engine.Filter
	// quasarRedshifts are those of the quasars' grid.
	quasarRedshifts []float64
}

// NewSetup reads sources as cfg does. The galaxies are those of cfg if it has a
// normalised prior and an error model, as the preset and trained models do, and
// otherwise the preset's. If classes is nil, they are the library's Preset.
func NewSetup(ctx context.Context, lib *library.Library, cfg *engine.Config, classes *trained.Classes) (*Setup, error) {
	reference, err := lib.Filter(ctx, library.ByID(trained.ReferenceFilter))
	if err != nil {
		return nil, err
	}
	if classes == nil {
		classes, err = Preset(lib)
		if err != nil {
			return nil, err
		}
	}
	galaxies, err := galaxiesFor(ctx, lib, cfg)
	if err != nil {
		return nil, err
	}
	return newSetup(galaxies, reference.Filter, classes)
}

// Galaxies returns their configuration, which may be the very one that NewSetup got.
func (s *Setup) Galaxies() *engine.Config { return s.configs[Galaxy] }

func newSetup(galaxies *engine.Config, reference *engine.Filter, classes *trained.Classes) (s *Setup, err error) {
	if err := checkShares(classes); err != nil {
		return nil, err
	}
	s = &Setup{classes: classes, reference: reference}
	s.configs[Galaxy] = galaxies
	for _, k := range kinds {
		model := k.in(classes)
		s.ownErrors[k.class] = model.OwnError
		s.configs[k.class], err = s.configure(k, model)
		if err != nil {
			return nil, fmt.Errorf("the model of %ss: %w", k.class, err)
		}
	}
	s.quasarRedshifts = s.configs[Quasar].Redshifts()
	return s, nil
}

func galaxiesFor(ctx context.Context, lib *library.Library, cfg *engine.Config) (*engine.Config, error) {
	models, hasModels := cfg.Models()
	if _, normalised := cfg.Prior().(engine.PopulationPrior); normalised && models.LuminositySteps == 1 && cfg.Refinements().Widening.Freedom > 0 {
		return cfg, nil
	}
	recommended, err := preset.Load(ctx, lib)
	if err != nil {
		return nil, err
	}
	if hasModels {
		models.Templates, err = standardTemplates(ctx, lib)
		if err != nil {
			return nil, err
		}
		models.LuminositySteps = 1
		models.Luminosities = engine.Grid{}
		cfg, err = cfg.WithModels(models)
		if err != nil {
			return nil, err
		}
	}
	return recommended.Apply(cfg)
}

func standardTemplates(ctx context.Context, lib *library.Library) (templates []*engine.Template, err error) {
	refs, err := library.ParseTemplates(preset.StandardSet)
	if err != nil {
		return nil, err
	}
	loaded, err := lib.Templates(ctx, refs)
	for _, t := range loaded {
		templates = append(templates, t.Template)
	}
	return templates, err
}

// configure keeps all that decides which bands are fitted, and in which space, so that evidences can be compared.
func (s *Setup) configure(k *kind, model *trained.ClassModel) (*engine.Config, error) {
	if !(model.OwnError >= 0 && model.OwnError <= 1) {
		return nil, fmt.Errorf("the error of each band must be 0 to 1 magnitudes, not %g", model.OwnError)
	}
	models := engine.Models{FluxMultiplier: 1, Redshifts: k.redshifts, LuminositySteps: 1}
	for i, spectrum := range model.Spectra {
		curve, err := engine.NewCurve(s.classes.Wavelengths, spectrum)
		if err != nil {
			return nil, fmt.Errorf("spectrum %d: %w", i+1, err)
		}
		template, err := engine.NewTemplate(fmt.Sprintf("%s %d", k.class, i+1), curve)
		if err != nil {
			return nil, err
		}
		models.Templates = append(models.Templates, template)
	}
	cfg, err := s.configs[Galaxy].WithModels(models)
	if err != nil {
		return nil, err
	}
	cfg, err = cfg.WithPrior(model.Prior.In(s.reference))
	if err != nil {
		return nil, err
	}
	// A scale below 1 says that galaxies fit better than their errors, and would shrink this class's own error too.
	for _, band := range cfg.Bands() {
		if band.ErrorScale > 0 && band.ErrorScale < 1 {
			band.ErrorScale = 1
			cfg, err = cfg.WithBand(band)
			if err != nil {
				return nil, err
			}
		}
	}
	r := cfg.Refinements()
	r.IGM = k.medium
	r.ErrorScale = 0
	r.IndependentBands = 0
	r.Smooth = engine.SmoothError{Magnitudes: model.SmoothError, Length: trained.SmoothLength}
	r.TemplateError = engine.Curve{}
	if k.templateError != nil {
		r.TemplateError, err = trained.NewCurve(k.templateError)
		if err != nil {
			return nil, err
		}
	}
	return cfg.WithRefinements(r)
}

func checkShares(c *trained.Classes) error {
	n := len(c.Magnitudes)
	if n < 2 || len(c.Shares) != n || len(c.PointLike) != n {
		return errors.New("the classes need two magnitudes or more, and shares at each")
	}
	if len(c.Stars.Spectra) > trained.MaxTemplates || len(c.Quasars.Spectra) > trained.MaxTemplates {
		return fmt.Errorf("a class has at most %d spectra", trained.MaxTemplates)
	}
	improper := func(share float64) bool { return !(share > 0 && share < 1) }
	for i, magnitude := range c.Magnitudes {
		if math.IsInf(magnitude, 0) || i > 0 && !(magnitude > c.Magnitudes[i-1]) {
			return errors.New("the magnitudes of the classes must ascend")
		}
		if slices.ContainsFunc(c.Shares[i][:], improper) || slices.ContainsFunc(c.PointLike[i][:], improper) {
			return fmt.Errorf("the shares of the classes must lie between 0 and 1, but do not at magnitude %g", magnitude)
		}
	}
	return nil
}
