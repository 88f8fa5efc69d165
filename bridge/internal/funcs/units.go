package funcs

import (
	"context"
	"fmt"
	"slices"
	"strconv"

	"github.com/photozsql/photozsql/engine"
	"github.com/photozsql/photozsql/internal/photoz/fluxunit"
	"github.com/photozsql/photozsql/internal/photoz/library"
)

func unitFunctions() []*Function {
	filter := Param{"filter", typeCurve}
	return slices.Concat(
		single(setting("SetupSDSSMagnitudes", nil, setupSDSSMagnitudes,
			"Declares that magnitudes in filters 14 to 18 are SDSS asinh magnitudes, with the survey's softening and offsets to AB.")),
		byIDAndURL(setting("SetupSDSSMagnitudes", []Param{{"filters", typeCurveList}}, setupSDSSMagnitudes,
			"The same for other curves of the five bands, in the order u, g, r, i, z.")),
		byIDAndURL(setting("SetupMagnitudeSystem", []Param{filter, {"softening", typeFloat}, {"offsetToAB", typeFloat}}, setupMagnitudeSystem,
			"Says what one filter's magnitudes are: asinh with this softening in maggies, or logarithmic if it is 0. Adding the offset gives AB, as for Vega magnitudes.")),
		single(setting("RemoveMagnitudeSystems", nil, resetBands(func(b *engine.BandSettings) { b.System = engine.MagnitudeSystem{} }),
			"Makes all magnitudes AB again.")),
		single(setting("SetupFluxUnit", []Param{{"unit", typeText}}, setupFluxUnit,
			"Sets the unit of input fluxes: "+fluxunit.Names+", or a number of erg/s/cm2/Hz. The default is cgs.")),
		single(setting("SetupFluxZeroPoint", []Param{{"zeroPoint", typeFloat}}, setupFluxUnit,
			"Sets the unit of input fluxes so that the AB magnitude is zeroPoint - 2.5 log10(flux).")),
		byIDAndURL(setting("SetupFilterFluxUnit", []Param{filter, {"unit", typeText}}, setupFilterFluxUnit,
			"As SetupFluxUnit, for one filter. It overrides the common unit.")),
		byIDAndURL(setting("SetupFilterFluxZeroPoint", []Param{filter, {"zeroPoint", typeFloat}}, setupFilterFluxUnit,
			"As SetupFluxZeroPoint, for one filter.")),
		single(setting("RemoveFilterFluxUnits", nil, resetBands(func(b *engine.BandSettings) { b.FluxUnit = 0 }),
			"Makes all filters use the common unit again.")),
	)
}

// maxBandSettings bounds a configuration, which is copied at each change.
const maxBandSettings = 1000

// toBands changes the settings of some filters; edit gets the filter's position.
func toBands(filters []*engine.Filter, edit func(i int, b *engine.BandSettings)) change {
	return func(c *engine.Config) (_ *engine.Config, err error) {
		for i, f := range filters {
			band := c.Band(f)
			band.Filter = f
			edit(i, &band)
			c, err = c.WithBand(band)
			if err != nil {
				return nil, err
			}
		}
		if len(c.Bands()) > maxBandSettings {
			return nil, fmt.Errorf("at most %d filters can have settings", maxBandSettings)
		}
		return c, nil
	}
}

// toBand changes the settings of the filter in the first argument.
func (w *Worker) toBand(ctx context.Context, args []Arg, edit func(*engine.BandSettings)) (change, error) {
	f, err := w.loadFilter(ctx, curveRef(&args[0]))
	return toBands([]*engine.Filter{f}, func(_ int, b *engine.BandSettings) { edit(b) }), err
}

func resetBands(reset func(*engine.BandSettings)) preparer {
	return func(context.Context, *Worker, []Arg) (change, error) {
		return func(c *engine.Config) (*engine.Config, error) {
			var filters []*engine.Filter
			for _, band := range c.Bands() {
				filters = append(filters, band.Filter)
			}
			return toBands(filters, func(_ int, b *engine.BandSettings) { reset(b) })(c)
		}, nil
	}
}

const (
	sdssBands   = "ugriz"
	firstSDSSID = 14
)

func setupSDSSMagnitudes(ctx context.Context, w *Worker, args []Arg) (_ change, err error) {
	filters := make([]*engine.Filter, len(sdssBands))
	if len(args) > 0 {
		filters, err = w.loadFilters(ctx, args, 0)
	} else {
		for i := 0; i < len(filters) && err == nil; i++ {
			filters[i], err = w.loadFilter(ctx, library.ByID(firstSDSSID+i))
		}
	}
	if err == nil && len(filters) != len(sdssBands) {
		err = fmt.Errorf("it takes the 5 filters u, g, r, i and z, not %d", len(filters))
	}
	return toBands(filters, func(i int, b *engine.BandSettings) { b.System, _ = engine.SDSSMagnitudes(sdssBands[i : i+1]) }), err
}

func setupMagnitudeSystem(ctx context.Context, w *Worker, args []Arg) (change, error) {
	return w.toBand(ctx, args, func(b *engine.BandSettings) {
		b.System = engine.MagnitudeSystem{Softening: args[1].Float, Offset: args[2].Float}
	})
}

func setupFluxUnit(_ context.Context, _ *Worker, args []Arg) (change, error) {
	unit, err := fluxUnitOf(&args[0])
	return func(c *engine.Config) (*engine.Config, error) { return c.WithFluxUnit(unit) }, err
}

func setupFilterFluxUnit(ctx context.Context, w *Worker, args []Arg) (change, error) {
	unit, err := fluxUnitOf(&args[1])
	if err != nil {
		return nil, err
	}
	return w.toBand(ctx, args, func(b *engine.BandSettings) { b.FluxUnit = unit })
}

// fluxUnitOf reads a zero point, the name of a unit, or its size as text.
func fluxUnitOf(arg *Arg) (engine.FluxUnit, error) {
	if !arg.Type.Kind.IsString() {
		unit, ok := fluxunit.FromZeroPoint(arg.Float)
		if !ok {
			return 0, fmt.Errorf("the zero point %g is not a magnitude", arg.Float)
		}
		return unit, nil
	}
	if unit, ok := fluxunit.Parse(arg.Text); ok {
		return unit, nil
	}
	// A size above 1 is most likely a zero point given to the wrong function.
	if size, err := strconv.ParseFloat(arg.Text, 64); err == nil && size > 0 && size <= 1 {
		return engine.FluxUnit(size), nil
	}
	return 0, fmt.Errorf("the flux unit %.40q is not one of %s, nor a number of erg/s/cm2/Hz up to 1; for a zero point, call SetupFluxZeroPoint",
		arg.Text, fluxunit.Names)
}
