package funcs

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/photozsql/photozsql/engine"
	"github.com/photozsql/photozsql/internal/photoz/library"
	"github.com/photozsql/photozsql/internal/photoz/preset"
	"github.com/photozsql/photozsql/internal/photoz/trained"
	"github.com/photozsql/photozsql/internal/sql/tsql"
)

func refinementFunctions() []*Function {
	return slices.Concat(
		single(setting("SetupRecommended", nil, setupRecommended,
			"Sets a prior, Inoue's intergalactic absorption, an error model and the interpolated peak. "+
				"It replaces templates 511-1151 by a corrected selection with young galaxies, and keeps any others, or any with a grid of luminosities. With none set up, it takes that selection, to z = 12; "+
				"a galaxy with no filter past 1.1 microns is then fitted to z = 6.")),
		single(setting("SetupGeneralPrior", nil, setupGeneralPrior,
			"Sets a normalised prior on type and redshift, given the magnitude, for any templates. First set them up.")),
		single(setting("SetupIGM", []Param{{"model", typeText}}, setupIGM,
			"Dims the templates by intergalactic absorption: 'inoue' (2014), 'madau' (1995) or 'none'.")),
		single(setting("SetupTemplateError", []Param{{"wavelengths", typeArray}, {"errors", typeArray}, {"independentBands", typeFloat}}, setupTemplateError,
			"Adds an error in magnitudes that depends on rest wavelength, in Angstrom. It is linear between the points, and constant beyond. "+
				"With N bands, more than independentBands, it grows by sqrt(N / independentBands); 0 turns that off.")),
		single(setting("RemoveTemplateError", nil, removeTemplateError,
			"Turns the template error off.")),
		single(setting("SetupSmoothError", []Param{{"magnitudes", typeFloat}, {"length", typeFloat}}, setupSmoothError,
			"Lets each galaxy depart from its template by a smooth function, alike over this length in ln(wavelength). 0 magnitudes turns it off.")),
		single(setting("SetupWidening", []Param{{"freedom", typeFloat}, {"power", typeFloat}}, setupWidening,
			"Multiplies the errors of a posterior by sqrt((freedom + chi2) / (freedom + N - 2)) and, with N bands above 5, by (N/5)^power. 0 turns either off.")),
		single(setting("SetupErrorScale", []Param{{"factor", typeFloat}}, setupErrorScale,
			"Multiplies the errors of all bands, on top of any calibration.")),
		single(setting("SetupUncalibratedError", []Param{{"magnitudes", typeFloat}}, setupUncalibratedError,
			"Adds an error to the bands that have neither a zero point nor an error scale. LoadModel sets it, for filters that training never saw.")),
		single(setting("SetupNoisyError", []Param{{"magnitudes", typeFloat}}, setupNoisyError,
			"Fits a galaxy in flux space, whatever fitInFluxSpace says, if any of its bands has an error above so many magnitudes. 0 turns this off.")),
		single(setting("SetupInterpolatedPeak", []Param{{"interpolate", typeBit}}, setupInterpolatedPeak,
			"Lets the Redshift of PhotoZSummary lie between the points of the grid.")),
		single(setting("SetupPeakWindow", []Param{{"window", typeFloat}}, setupPeakWindow,
			"Moves an interpolated peak to the centre of the probability within window x (1 + z) of it. 0 turns this off.")),
		single(setting("SetupPoorFit", []Param{{"reducedChi2", typeFloat}}, setupPoorFit,
			"Calls no fit poor whose chi2, for each degree of freedom, is at most this. 0 leaves the test of chance alone.")),
		single(setting("SetupUpperLimits", []Param{{"marker", typeFloat}, {"sigmas", typeFloat}}, setupUpperLimits,
			"Takes a band whose value is marker as not detected, with the limiting magnitude or flux, at so many sigmas, in place of its error. 0 sigmas turns this off.")),
	)
}

func (w *Worker) loadReference(ctx context.Context) (*engine.Filter, error) {
	return w.loadFilter(ctx, library.ByID(trained.ReferenceFilter))
}

func setupGeneralPrior(ctx context.Context, w *Worker, _ []Arg) (change, error) {
	reference, err := w.loadReference(ctx)
	return func(c *engine.Config) (*engine.Config, error) { return preset.WithGeneralPrior(c, reference) }, err
}

func setupRecommended(ctx context.Context, w *Worker, _ []Arg) (change, error) {
	options := w.service().options
	recommended, err := preset.Load(ctx, options.Library)
	w.usedStandIn = w.usedStandIn || !options.Library.Installed()
	return func(c *engine.Config) (*engine.Config, error) {
		c, err := recommended.Apply(c)
		if err != nil {
			return nil, err
		}
		return c, options.Cache.Check(c)
	}, err
}

func refine(edit func(*engine.Refinements)) change {
	return func(c *engine.Config) (*engine.Config, error) {
		r := c.Refinements()
		edit(&r)
		return c.WithRefinements(r)
	}
}

func setupIGM(_ context.Context, _ *Worker, args []Arg) (change, error) {
	medium, err := trained.ParseIGM(args[0].Text)
	return refine(func(r *engine.Refinements) { r.IGM = medium }), err
}

func setupTemplateError(_ context.Context, w *Worker, args []Arg) (change, error) {
	const mostPoints = 10_000
	wavelengths, err := w.readArray(args, 0, new([]float64))
	if err != nil {
		return nil, err
	}
	values, err := w.readArray(args, 1, new([]float64))
	if err != nil {
		return nil, err
	}
	if len(values) > mostPoints {
		return nil, fmt.Errorf("a template error has at most %d points", mostPoints)
	}
	curve, err := engine.NewCurve(wavelengths, values)
	return refine(func(r *engine.Refinements) {
		r.TemplateError = curve
		r.IndependentBands = args[2].Float
	}), err
}

func removeTemplateError(context.Context, *Worker, []Arg) (change, error) {
	return refine(func(r *engine.Refinements) { r.TemplateError = engine.Curve{} }), nil
}

func setupSmoothError(_ context.Context, _ *Worker, args []Arg) (change, error) {
	return refine(func(r *engine.Refinements) {
		r.Smooth = engine.SmoothError{Magnitudes: args[0].Float, Length: args[1].Float}
	}), nil
}

func setupWidening(_ context.Context, _ *Worker, args []Arg) (change, error) {
	return refine(func(r *engine.Refinements) {
		r.Widening = engine.Widening{Freedom: args[0].Float, Power: args[1].Float}
	}), nil
}

func setupErrorScale(_ context.Context, _ *Worker, args []Arg) (change, error) {
	if !(args[0].Float > 0) {
		return nil, fmt.Errorf("the factor must be above 0, not %g; 1 leaves the errors as they are", args[0].Float)
	}
	return refine(func(r *engine.Refinements) { r.ErrorScale = args[0].Float }), nil
}

func setupUncalibratedError(_ context.Context, _ *Worker, args []Arg) (change, error) {
	return refine(func(r *engine.Refinements) { r.UncalibratedError = args[0].Float }), nil
}

func setupNoisyError(_ context.Context, _ *Worker, args []Arg) (change, error) {
	return refine(func(r *engine.Refinements) { r.NoisyError = args[0].Float }), nil
}

func setupInterpolatedPeak(_ context.Context, _ *Worker, args []Arg) (change, error) {
	return refine(func(r *engine.Refinements) { r.InterpolatePeak = args[0].Int != 0 }), nil
}

func setupPeakWindow(_ context.Context, _ *Worker, args []Arg) (change, error) {
	return refine(func(r *engine.Refinements) { r.PeakWindow = args[0].Float }), nil
}

func setupPoorFit(_ context.Context, _ *Worker, args []Arg) (change, error) {
	return refine(func(r *engine.Refinements) { r.PoorFitChi2 = args[0].Float }), nil
}

func setupUpperLimits(_ context.Context, _ *Worker, args []Arg) (change, error) {
	return refine(func(r *engine.Refinements) {
		r.LimitMarker = args[0].Float
		r.LimitSigmas = args[1].Float
	}), nil
}

// refinementCalls restore the refinements. After a model or the preset, they also undo what it set.
func refinementCalls(c *configuration) (calls []string) {
	r := c.Refinements()
	afterModel := c.hasTrainedTemplates()
	add := func(needed bool, name string, args ...string) {
		if needed {
			calls = append(calls, callText(name, args...))
		}
	}
	add(afterModel || r.IGM != engine.NoIGM, "SetupIGM", "'"+trained.IGMName(r.IGM)+"'")
	add(afterModel && r.TemplateError.Len() == 0, "RemoveTemplateError")
	add(r.TemplateError.Len() > 0, "SetupTemplateError", arrayCall(r.TemplateError.Wavelengths()), arrayCall(r.TemplateError.Values()), floatText(r.IndependentBands))
	add(afterModel || r.Smooth.Magnitudes != 0, "SetupSmoothError", floatText(r.Smooth.Magnitudes), floatText(r.Smooth.Length))
	add(afterModel || r.Widening != engine.Widening{}, "SetupWidening", floatText(r.Widening.Freedom), floatText(r.Widening.Power))
	add(afterModel || r.UncalibratedError != 0, "SetupUncalibratedError", floatText(r.UncalibratedError))
	add(afterModel || r.ErrorScale != 0, "SetupErrorScale", floatText(cmp.Or(r.ErrorScale, 1)))
	add(afterModel || r.NoisyError != 0, "SetupNoisyError", floatText(r.NoisyError))
	add(afterModel || r.InterpolatePeak, "SetupInterpolatedPeak", bitText(r.InterpolatePeak))
	add(afterModel || r.PeakWindow != 0, "SetupPeakWindow", floatText(r.PeakWindow))
	add(afterModel || r.PoorFitChi2 != 0, "SetupPoorFit", floatText(r.PoorFitChi2))
	add(r.LimitSigmas != 0, "SetupUpperLimits", floatText(r.LimitMarker), floatText(r.LimitSigmas))
	return calls
}

// hasTrainedTemplates says that they come from a model or the preset. They are the
// only ones that the library does not know.
func (c *configuration) hasTrainedTemplates() bool {
	return len(c.templates) > 0 && c.templates[0] == library.Entry{}
}

// trainedCalls restore such templates.
func trainedCalls(c *configuration) []string {
	m, _ := c.Models()
	if m.Horizon != 0 { // only the preset's own grid has one
		return []string{callText("SetupRecommended")}
	}
	if preset.HasCorrectedTemplates(c.Config) {
		standard := callText("SetupTemplateList_URL", tsql.QuoteString(preset.StandardSet), floatText(m.FluxMultiplier), gridText(m.Redshifts), "1")
		return []string{standard, callText("SetupRecommended")}
	}
	name, _, _ := strings.Cut(m.Templates[0].Name(), "/")
	return []string{callText("LoadModel", tsql.QuoteString(name)), callText("RemoveCalibration")}
}
