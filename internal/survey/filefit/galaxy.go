package filefit

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"

	"github.com/photozsql/photozsql/engine"
	"github.com/photozsql/photozsql/internal/files/catalog"
	"github.com/photozsql/photozsql/internal/photoz/library"
	"github.com/photozsql/photozsql/internal/physics"
	"github.com/photozsql/photozsql/internal/survey/specz"
)

// A Detail is one galaxy's fit in full.
type Detail struct {
	Label                string
	Known                float64 // redshift, or NaN
	Summary              engine.Summary
	Model                engine.Fit // the best at the posterior's peak
	Redshifts, Posterior []float64
	Template             library.Template // of Model
	IGM                  engine.IGM
	Bands                []MeasuredBand // those not missing
}

// A MeasuredBand holds fluxes in erg/s/cm2/Hz, corrected as for the fit. The error is not softened.
type MeasuredBand struct {
	Name               string
	Filter             *engine.Filter
	Flux, Error, Model float64
	// FitError is the error as the fit takes it: softened and scaled, and with any template error and smooth error.
	FitError float64
	// LimitSigmas is above zero for an upper limit, which is then so many times Error.
	LimitSigmas float64
}

// Detail fits the first row with the given ID, or the very first if id is
// empty. In a catalogue without IDs, rows are numbered from 1.
func (j Job) Detail(ctx context.Context, id string) (Detail, error) {
	var o engine.Observation
	d, err := j.find(id, &o)
	if err != nil {
		return d, err
	}
	fitter := engine.NewFitter(j.Setup.Config, j.Cache)
	d.Summary, err = fitter.Summary(ctx, &o)
	if err == nil {
		d.Posterior, err = fitter.Posterior(ctx, &o)
		d.Posterior = slices.Clone(d.Posterior)
	}
	if err == nil {
		d.Model, err = fitter.AtRedshift(ctx, &o, d.Summary.Peak)
	}
	if err != nil {
		return d, fmt.Errorf("%s has no fit: %w", d.Label, err)
	}
	d.Redshifts = j.Setup.Config.Redshifts()
	d.Template = j.Setup.Templates[d.Model.Template]
	d.IGM = j.Setup.Config.Refinements().IGM
	used, err := fitter.Measurements(&o, d.Model.Redshift)
	if err != nil {
		return d, err
	}
	for i, filter := range o.Filters {
		if len(used) == 0 || used[0].Filter != filter {
			continue
		}
		band, err := measure(j.Setup.Config, &o, i)
		if err != nil {
			return d, err
		}
		band.Name = j.Table.Bands[i].Name
		band.FitError = math.Hypot(used[0].Error, physics.FluxPerMag*j.Setup.Config.Refinements().Smooth.Magnitudes*used[0].Flux)
		model, _, err := j.Setup.Config.Magnitudes(d.Model, filter, cosmology)
		if err != nil {
			return d, err
		}
		if !math.IsNaN(model) {
			band.Model = engine.ABFlux(model)
		}
		if band.Error >= 0 && !math.IsNaN(band.Flux) && !math.IsInf(band.Flux+band.Error, 0) {
			d.Bands = append(d.Bands, band)
			used = used[1:]
		}
	}
	return d, nil
}

func (j Job) find(id string, o *engine.Observation) (Detail, error) {
	column, err := IDColumn(j.Table.Reader, j.ID)
	for number := int64(1); err == nil; number++ {
		var row []catalog.Value
		row, err = j.Table.Read(o)
		if err != nil {
			break
		}
		idColumn := catalog.Column{Name: "row", Type: catalog.Int}
		value := catalog.Value{Int: number}
		if column >= 0 {
			idColumn = j.Table.Columns()[column]
			value = row[column]
		}
		if id != "" && !idColumn.Type.Is(value, id) {
			continue
		}
		d := Detail{Label: idColumn.Name + " " + string(idColumn.Type.Append(nil, value)), Known: math.NaN()}
		if known := j.Table.RedshiftColumn(); known >= 0 && j.Table.Columns()[known].Type.Numeric() {
			d.Known = specz.Known(row[known].Number())
		}
		return d, nil
	}
	if errors.Is(err, io.EOF) {
		err = fmt.Errorf("%s has no galaxy %s", j.Table.Name(), strconv.Quote(id))
	}
	return Detail{}, err
}

func measure(cfg *engine.Config, o *engine.Observation, i int) (MeasuredBand, error) {
	band := MeasuredBand{Filter: o.Filters[i], Flux: o.Values[i], Error: o.Errors[i]}
	settings := cfg.Band(o.Filters[i])
	correction := settings.ZeroPoint
	unit := float64(cfg.FluxUnit())
	if r := cfg.Refinements(); r.LimitSigmas > 0 && float32(band.Flux) == float32(r.LimitMarker) { // a file may hold it in single precision
		band.Flux = 0
		band.LimitSigmas = r.LimitSigmas
		if o.Input == engine.Magnitudes {
			band.Error = engine.ABFlux(band.Error)
			correction -= settings.System.Offset
			unit = 1
		}
		band.Error /= r.LimitSigmas
	} else if o.Input == engine.Magnitudes {
		// With b = 0 this is the logarithmic magnitude.
		maggies := math.Exp(-physics.FluxPerMag * band.Flux)
		b := settings.System.Softening
		band.Flux = maggies - b*b/maggies
		band.Error = band.Error * physics.FluxPerMag * (maggies + b*b/maggies)
		correction -= settings.System.Offset
		unit = float64(engine.Maggy)
	}
	if dust, ok := cfg.Extinction(); ok {
		factor, err := dust.Factor(band.Filter)
		if err != nil {
			return band, err
		}
		correction += factor * o.Extinction
	}
	gain := unit * math.Exp(physics.FluxPerMag*correction)
	band.Flux *= gain
	band.Error *= gain
	return band, nil
}
