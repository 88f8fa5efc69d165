package funcs

import (
	"context"
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/photozsql/photozsql/engine"
	"github.com/photozsql/photozsql/internal/physics"
	"github.com/photozsql/photozsql/tds"
	"github.com/photozsql/photozsql/tds/sqltype"
)

const spectrumPoints = 1000

func spectrumFunctions() []*Function {
	return byIDAndURL(Function{
		Name: photoZDatabase + ".Compute.PhotoZSpectrum", Class: Compute, Params: galaxyParams(), table: modelSpectrum,
		Columns: []Param{
			{"Filter", typeText}, {"Wavelength", typeFloat}, {"ModelFlux", typeFloat}, {"Flux", typeFloat}, {"FluxError", typeFloat},
			{"Redshift", typeFloat}, {"Template", typeText}, {"Status", typeInt},
		},
		Doc: "Returns what a plot of one galaxy needs, for the template that fits best at the posterior's most probable grid point. " +
			"Each usable band has a row, at its pivot wavelength, with the flux and error as a fit in flux space corrects and softens them. " +
			"Then 1,000 rows with no Filter sample the template. Wavelengths are observed, in Angstrom, and fluxes in microjanskys. " +
			"On failure the one row has the code as its Status.",
	})
}

func modelSpectrum(ctx context.Context, w *Worker, args []Arg, out *tds.RowBuffer) error {
	var bands []engine.Measurement
	fit, failure, err := estimate(ctx, w, args, func(f *engine.Fitter, ctx context.Context, o *engine.Observation) (fit engine.Fit, err error) {
		s, err := f.Summary(ctx, o)
		if err != nil {
			return fit, err
		}
		fit, err = f.AtRedshift(ctx, o, s.Peak)
		if err != nil {
			return fit, err
		}
		bands, err = f.Measurements(o, fit.Redshift)
		return fit, err
	})
	null := sqltype.Value{Null: true}
	if err != nil {
		return err
	}
	if failure.Code != 0 {
		return w.appendRow(out, null, null, null, null, null, null, null, sqltype.NewInt(int32(failure.Code)))
	}
	config := w.statement.config
	appendPoint := func(filter sqltype.Value, wavelength, model, flux, fluxError float64) error {
		const unit = float64(engine.Microjansky)
		return w.appendRow(out, filter, sqltype.NewFloat(wavelength), floatOrNull(storable(model/unit)), floatOrNull(flux/unit), floatOrNull(fluxError/unit),
			sqltype.NewFloat(fit.Redshift), sqltype.NewString(config.templates[fit.Template].Name), sqltype.NewInt(0))
	}
	models, _ := config.Models()
	blue := math.Inf(1)
	red := 0.0
	for _, band := range bands {
		from, to := band.Filter.Range()
		blue = min(blue, from)
		red = max(red, to)
		// The cosmology matters only to the absolute magnitude.
		magnitude, _, err := config.Magnitudes(fit, band.Filter, engine.Cosmology{H: 0.7, OmegaM: 0.3, OmegaLambda: 0.7})
		name := sqltype.NewString(w.service().curves.filterEntry(band.Filter).Name)
		if err := errors.Join(err, appendPoint(name, band.Filter.Pivot(), engine.ABFlux(magnitude), band.Flux, band.Error)); err != nil {
			return w.errorf("%v", err)
		}
	}
	z := fit.Redshift
	curve := models.Templates[fit.Template].Curve()
	scale := fit.Luminosity * models.FluxMultiplier
	for _, wavelength := range floats.LogSpan(make([]float64, spectrumPoints), blue, red) {
		perWavelength := scale * curve.At(wavelength/(1+z)) * config.Refinements().IGM.Transmission(wavelength, z)
		if err := appendPoint(null, wavelength, perWavelength*wavelength*wavelength/physics.LightSpeed, math.NaN(), math.NaN()); err != nil {
			return err
		}
	}
	return nil
}
