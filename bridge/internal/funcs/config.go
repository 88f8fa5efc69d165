package funcs

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/photozsql/photozsql/engine"
	"github.com/photozsql/photozsql/tds/sqltype"
)

const configSchema = photoZDatabase + ".Config."

// codeFailed is what a Config function returns when it has changed nothing.
const codeFailed = int(engine.CodeBadArgument)

// An action is the body of a function that returns a count. Its arguments have
// their parameters' types, and none is NULL.
type action func(ctx context.Context, w *Worker, args []Arg) (int, error)

// command declares a function that returns its action's count, or -9999 with a
// message. Only a SQL error or a cancel ends the statement.
func command(name string, params []Param, act action, doc string) Function {
	body := func(ctx context.Context, w *Worker, args []Arg) (sqltype.Value, error) {
		count := 0
		err := w.rejectNulls(args)
		if err == nil {
			count, err = act(ctx, w, args)
		}
		if _, isSQLError := errors.AsType[*sqltype.Message](err); isSQLError {
			return sqltype.Value{}, err
		}
		if err != nil && ctx.Err() != nil {
			return sqltype.Value{}, ctx.Err()
		}
		if err != nil {
			count = codeFailed
			w.explain(count, err.Error())
		}
		return sqltype.NewInt(int32(count)), nil
	}
	return Function{Name: name, Class: Config, Params: params, Result: typeInt, Doc: doc, scalar: body}
}

// A preparer loads what a change needs, which may be slow, so that the
// configuration is locked only for the change itself.
type preparer func(ctx context.Context, w *Worker, args []Arg) (change, error)

// setting declares a Config function that changes the configuration and returns 0.
func setting(name string, params []Param, prepare preparer, doc string) Function {
	return command(configSchema+name, params, func(ctx context.Context, w *Worker, args []Arg) (int, error) {
		if err := w.session().checkUnlocked(); err != nil { // before any slow fetch
			return 0, err
		}
		edit, err := prepare(ctx, w, args)
		if err != nil {
			return 0, err
		}
		return 0, w.session().apply(edit)
	}, doc)
}

// always prepares a change that has no arguments and cannot fail.
func always(edit func(*engine.Config) *engine.Config) preparer {
	return func(context.Context, *Worker, []Arg) (change, error) {
		return func(c *engine.Config) (*engine.Config, error) { return edit(c), nil }, nil
	}
}

func single(f Function) []*Function { return []*Function{&f} }

func configFunctions() []*Function {
	models := []Param{
		{"templates", typeCurveList}, {"fluxMultiplier", typeFloat},
		{"zFrom", typeFloat}, {"zTo", typeFloat}, {"zStep", typeFloat}, {"logSteps", typeBit},
	}
	luminosities := []Param{{"lumFrom", typeFloat}, {"lumTo", typeFloat}, {"lumStep", typeFloat}, {"logLumSteps", typeBit}}
	return slices.Concat(
		single(command(configSchema+"RemoveInitialization", nil, removeInitialization,
			"Clears the configuration, and this connection's calibration galaxies. In the global scope it also clears the cache.")),
		single(setting("AddMissingValueSpecifier", []Param{{"value", typeFloat}}, addMissingValue,
			"Drops every band whose value or error equals this one, as a float or as a real.")),
		single(setting("ClearMissingValueSpecifiers", nil, always((*engine.Config).WithoutMissingValues),
			"Forgets the missing values. NULL and NaN always mean missing.")),
		byIDAndURL(command(configSchema+"SetupTemplateList", append(slices.Clip(models), Param{"luminositySteps", typeInt}), setupTemplates,
			"Sets the templates and the redshift grid, resets the prior to flat, and returns the number of templates. "+
				"With logSteps, zStep multiplies. A posterior sums over an odd number of luminosity steps about each model's best.")),
		byIDAndURL(command(configSchema+"SetupTemplateList_LuminositySpecified", slices.Concat(models, luminosities), setupTemplates,
			"As SetupTemplateList, but a posterior sums over this grid of luminosities, on which a template times fluxMultiplier is 1.")),
		byIDAndURL(setting("SetupExtinctionLaw", []Param{{"referenceSpectrum", typeCurve}, {"R_V", typeFloat}, {"useFitzpatrick", typeBit}}, setupExtinction,
			"Corrects for Galactic dust by extinctionMapValue, with the law of Fitzpatrick (1999) or else O'Donnell (1994).")),
		single(setting("RemoveExtinctionLaw", nil, always((*engine.Config).WithoutExtinction),
			"Turns the correction for dust off.")),
		single(setting("SetupFlatPrior", nil, setupFlatPrior,
			"Gives every model the same weight. This is the default.")),
		byIDAndURL(setting("SetupBenitezHDFPrior", []Param{{"referenceFilter", typeCurve}, {"usingLePhareTemplates", typeBit}}, setupHDFPrior,
			"Sets the prior of Benitez (2000), normally with filter 54. First set up templates 511-1151 (1) or 440-510 (0).")),
		byIDAndURL(setting("SetupAbsoluteMagnitudeLimitPrior",
			[]Param{{"referenceFilter", typeCurve}, {"absMagLimit", typeFloat}, {"h", typeFloat}, {"Omega_m", typeFloat}, {"Omega_lambda", typeFloat}},
			setupMagnitudeLimitPrior,
			"Excludes models at or brighter than an absolute magnitude, with no K-correction.")),
		single(setting("SetupTemplateTypePrior", []Param{{"weights", typeArray}}, setupTypePrior,
			"Gives each template a weight, in the order of the template list.")),
	)
}

func removeInitialization(_ context.Context, w *Worker, _ []Arg) (int, error) {
	if err := w.session().checkUnlocked(); err != nil {
		return 0, err
	}
	w.session().dropSample()
	if service := w.service(); service.options.Scope == ScopeGlobal && w.session().reader == nil { // otherwise the cache also serves other people
		defer service.options.Cache.Clear()
	}
	return 0, w.session().apply(func(*engine.Config) (*engine.Config, error) { return engine.NewConfig(), nil })
}

// maxMissingValues stops a call on every row of a table from slowing all fits.
const maxMissingValues = 100

func addMissingValue(_ context.Context, _ *Worker, args []Arg) (change, error) {
	return func(c *engine.Config) (*engine.Config, error) {
		c = c.WithMissingValue(args[0].Float)
		if len(c.MissingValues()) > maxMissingValues {
			return nil, fmt.Errorf("there can be at most %d missing values", maxMissingValues)
		}
		return c, nil
	}, nil
}

func gridOf(args []Arg) engine.Grid {
	return engine.Grid{From: args[0].Float, To: args[1].Float, Step: args[2].Float, Log: args[3].Int != 0}
}

func setupTemplates(ctx context.Context, w *Worker, args []Arg) (int, error) {
	if err := w.session().checkUnlocked(); err != nil {
		return 0, err
	}
	models := engine.Models{FluxMultiplier: args[1].Float, Redshifts: gridOf(args[2:])}
	if _, err := models.Redshifts.Points(); err != nil { // before any slow fetch
		return 0, fmt.Errorf("the redshift grid: %w", err)
	}
	if luminosity := args[6:]; len(luminosity) == 1 {
		models.LuminositySteps = int(luminosity[0].Int)
	} else {
		models.Luminosities = gridOf(luminosity)
	}
	refs, err := w.curveRefs(args, 0, parseTemplateItem)
	if err != nil {
		return 0, err
	}
	models.Templates, err = w.loadTemplates(ctx, refs...)
	if err != nil {
		return 0, err
	}
	return len(refs), w.session().apply(func(c *engine.Config) (*engine.Config, error) {
		c, err := c.WithModels(models)
		if err != nil {
			return nil, err
		}
		return c, w.service().options.Cache.Check(c)
	})
}

func setupExtinction(ctx context.Context, w *Worker, args []Arg) (change, error) {
	reference, err := w.loadTemplates(ctx, curveRef(&args[0]))
	if err != nil {
		return nil, err
	}
	law := engine.Extinction{Law: engine.ODonnell, Reference: reference[0], RV: args[1].Float}
	if args[2].Int != 0 {
		law.Law = engine.Fitzpatrick
	}
	return func(c *engine.Config) (*engine.Config, error) { return c.WithExtinction(law) }, nil
}

func toPrior(p engine.Prior) change {
	return func(c *engine.Config) (*engine.Config, error) { return c.WithPrior(p) }
}

func setupFlatPrior(context.Context, *Worker, []Arg) (change, error) {
	return toPrior(engine.FlatPrior{}), nil
}

func setupHDFPrior(ctx context.Context, w *Worker, args []Arg) (change, error) {
	reference, err := w.loadFilter(ctx, curveRef(&args[0]))
	return toPrior(engine.HDFPrior{Reference: reference, LePhare: args[1].Int != 0}), err
}

func setupMagnitudeLimitPrior(ctx context.Context, w *Worker, args []Arg) (change, error) {
	reference, err := w.loadFilter(ctx, curveRef(&args[0]))
	return toPrior(engine.AbsoluteMagnitudePrior{
		Reference: reference, Limit: args[1].Float,
		Cosmology: engine.Cosmology{H: args[2].Float, OmegaM: args[3].Float, OmegaLambda: args[4].Float},
	}), err
}

func setupTypePrior(_ context.Context, w *Worker, args []Arg) (change, error) {
	weights, err := w.readArray(args, 0, new([]float64))
	return toPrior(engine.TemplateTypePrior{Weights: weights}), err
}
