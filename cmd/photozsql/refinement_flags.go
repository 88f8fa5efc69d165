package main

import (
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/photozsql/photozsql/engine"
	"github.com/photozsql/photozsql/internal/photoz/library"
	"github.com/photozsql/photozsql/internal/photoz/preset"
	"github.com/photozsql/photozsql/internal/photoz/trained"
	"github.com/photozsql/photozsql/internal/survey/photometry"
)

const refinementCategory = "Beyond the paper's method"

// upperLimitFlags are the flags for non-detections.
func upperLimitFlags() []cli.Flag {
	return []cli.Flag{
		&cli.Float64Flag{Name: "upper-limit", Category: refinementCategory, DefaultText: "none",
			Usage: "a band whose value is `NUMBER` (or inf, or nan) was not detected, and its error is the limiting magnitude or flux"},
		&cli.Float64Flag{Name: "limit-sigmas", Category: refinementCategory, Value: 1, Usage: "the limits are at `N` standard deviations"},
	}
}

func igmFlag(usual string) cli.Flag {
	return &cli.StringFlag{Name: "igm", Category: refinementCategory, Value: usual, Usage: "intergalactic absorption: none, madau or inoue"}
}

func recommendedFlag() cli.Flag {
	return &cli.BoolFlag{Name: "recommended", Category: refinementCategory, Usage: "the best settings without training: a prior, absorption, an error model, and corrections to the COSMOS templates"}
}

// refinementFlags are the flags that newSetup reads.
func refinementFlags() []cli.Flag {
	return append(upperLimitFlags(), igmFlag("none"),
		recommendedFlag(), filterGroupFlag(),
		&cli.StringFlag{Name: "model", Category: refinementCategory, Usage: "fit with a `FILE` from train, or a model saved under that name"},
		&cli.BoolFlag{Name: "template-error", Category: refinementCategory, Usage: "add the recommended error for each rest wavelength"},
		&cli.Float64Flag{Name: "smooth-error", Category: refinementCategory, Usage: "let a galaxy depart from its template by a smooth function of `MAG` magnitudes"},
		&cli.BoolFlag{Name: "widen", Category: refinementCategory, Usage: "widen a posterior where the best model fits badly, or bands are many"},
		&cli.Float64Flag{Name: "error-scale", Category: refinementCategory, Value: 1, Usage: "multiply all errors by `FACTOR`"},
		&cli.BoolFlag{Name: "interpolate", Category: refinementCategory, Usage: "let z_phot lie between the points of the grid"})
}

// withSingleRefinements lets a flag that is given override a model or the preset.
func withSingleRefinements(c *cli.Context, cfg *engine.Config) (_ *engine.Config, err error) {
	r := cfg.Refinements()
	if c.IsSet("igm") {
		r.IGM, err = trained.ParseIGM(c.String("igm"))
		if err != nil {
			return nil, err
		}
	}
	if c.IsSet("smooth-error") {
		r = preset.WithSmoothError(r, c.Float64("smooth-error"))
	}
	if c.Bool("widen") {
		r = preset.WithWidening(r)
	} else if c.IsSet("widen") {
		r.Widening = engine.Widening{}
	}
	if c.Bool("template-error") {
		r = preset.WithTemplateError(r)
	} else if c.IsSet("template-error") {
		r.TemplateError = engine.Curve{}
	}
	if c.IsSet("error-scale") {
		r.ErrorScale = c.Float64("error-scale")
		if r.ErrorScale == 0 {
			return nil, errors.New("--error-scale must be above 0")
		}
	}
	if c.IsSet("fit-space") {
		r.NoisyError = 0
	}
	if c.IsSet("interpolate") {
		r.InterpolatePeak = c.Bool("interpolate")
	}
	return cfg.WithRefinements(r)
}

// newSetup makes the models that the flags describe, or loads those of --model, and
// applies the refinements, where a command has them.
func newSetup(c *cli.Context, table *photometry.Table, lib *library.Library) (setup photometry.Setup, err error) {
	switch {
	case c.IsSet("model"):
		setup, err = trainedSetup(c, table, lib)
		if err != nil {
			err = fmt.Errorf("--model %s: %w", c.String("model"), err)
		}
	case c.Bool("recommended") && c.IsSet("prior"):
		err = errors.New("--recommended sets the prior, so it cannot be combined with --prior")
	case c.Bool("recommended"):
		setup, err = photometry.NewRecommendedSetup(c.Context, table, lib, modelsFromFlags(c, table))
	default:
		setup, err = photometry.NewSetup(c.Context, table, lib, modelsFromFlags(c, table))
	}
	if err != nil {
		return setup, err
	}
	setup.Config, err = withFilterGroups(c, table, setup.Config)
	if err != nil {
		return setup, err
	}
	setup.Config, err = withSingleRefinements(c, setup.Config)
	return setup, err
}

func trainedSetup(c *cli.Context, table *photometry.Table, lib *library.Library) (setup photometry.Setup, err error) {
	for _, flag := range []string{"templates", "prior", "recommended"} {
		if c.IsSet(flag) {
			return setup, fmt.Errorf("a model has its own templates and prior, so it cannot be combined with --%s", flag)
		}
	}
	model, err := trained.InLibrary(lib.Dir()).Find(c.String("model"))
	if err != nil {
		return setup, err
	}
	for flag, number := range map[string]*float64{"z-min": &model.Redshifts.From, "z-max": &model.Redshifts.To, "z-step": &model.Redshifts.Step} {
		if c.IsSet(flag) {
			*number = c.Float64(flag)
		}
	}
	if c.IsSet("z-log") {
		model.Redshifts.Log = c.Bool("z-log")
	}
	if c.Float64("softening") != model.Softening {
		warn(c, fmt.Sprintf("the model was trained with --softening %g, and its intervals hold only with that", model.Softening))
	}
	return photometry.NewTrainedSetup(c.Context, table, lib, strings.TrimSuffix(filepath.Base(c.String("model")), ".json"), model)
}

func magnitudesFlag() cli.Flag {
	return &cli.StringSliceFlag{Name: "magnitudes", Category: refinementCategory,
		Usage: "add the model's apparent and absolute magnitude in a `FILTER` of the library; may be repeated"}
}

func magnitudeFilters(c *cli.Context) (filters []library.Filter, err error) {
	if !c.IsSet("magnitudes") {
		return nil, nil
	}
	if c.Bool("posteriors") {
		return nil, errors.New("--magnitudes cannot be combined with --posteriors")
	}
	lib, err := openLibrary(c)
	if err != nil {
		return nil, err
	}
	for _, name := range c.StringSlice("magnitudes") {
		f, err := lib.Filter(c.Context, library.ParseRef(name))
		if err != nil {
			return nil, fmt.Errorf("--magnitudes: %w", err)
		}
		if !slices.Contains(filters, f) {
			filters = append(filters, f)
		}
	}
	return filters, nil
}
