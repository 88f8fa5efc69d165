package photometry

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/photozsql/photozsql/engine"
	"github.com/photozsql/photozsql/internal/files/catalog"
	"github.com/photozsql/photozsql/internal/physics"
	"github.com/photozsql/photozsql/internal/setting"
)

// The rules in this file are also written as T-SQL, by cmd/photozsql/internal/fitcall.

// Read fills o from the next row, reusing its slices, and returns the row as
// catalog.Reader.Next does. A missing band is NaN.
func (t *Table) Read(o *engine.Observation) ([]catalog.Value, error) {
	row, err := t.Next()
	if err != nil {
		return nil, err
	}
	t.observe(row, o, t.markers)
	return row, nil
}

// Sample returns the bound columns of the first rows, and their observations. Read will still give them.
func (t *Table) Sample() (rows [][]catalog.Value, observations []engine.Observation) {
	rows = t.Head(sampleRows, t.BoundColumns())
	observations = make([]engine.Observation, len(rows))
	uncounted := make([]markerCount, len(t.Bands))
	for i, row := range rows {
		t.observe(row, &observations[i], uncounted)
	}
	return rows, observations
}

func (t *Table) observe(row []catalog.Value, o *engine.Observation, markers []markerCount) {
	values := slices.Grow(o.Values[:0], len(t.Bands))[:len(t.Bands)]
	sigmas := slices.Grow(o.Errors[:0], len(t.Bands))[:len(t.Bands)]
	*o = engine.Observation{Filters: t.filters, Values: values, Errors: sigmas, Input: t.Input, Fit: t.Fit, Softening: t.Softening}
	if t.dust >= 0 {
		o.Extinction = t.number(&row[t.dust], nil)
	}
	for i := range t.Bands {
		values[i], sigmas[i] = t.measurement(row, &t.Bands[i], &markers[i])
	}
}

// isMarker compares in single precision, as a file may store it. Only zero itself is zero.
func isMarker(value float64, markers []float64) bool {
	for _, marker := range markers {
		if float32(value) == float32(marker) && (marker != 0 || value == 0) || !isFinite(marker) && !isFinite(value) {
			return true
		}
	}
	return false
}

func isFinite(x float64) bool { return !math.IsNaN(x - x) }

func (t *Table) number(v *catalog.Value, surveys []float64) float64 {
	if v.Null || isMarker(v.Float, t.Missing) || isMarker(v.Float, surveys) {
		return math.NaN()
	}
	return v.Float
}

// inRows reports whether the row was taken through the filter of a band that only some rows have.
func (b *Band) inRows(row []catalog.Value) bool {
	test := b.Reading.Rows
	cell := row[b.rows]
	passes := cell.Number() >= test.From
	if test.Text != "" {
		passes = strings.EqualFold(strings.TrimSpace(cell.Text), test.Text)
	} else if test.Numbers != nil {
		passes = slices.Contains(test.Numbers, cell.Number())
	}
	return passes == b.Reading.Wanted
}

func (t *Table) measurement(row []catalog.Value, band *Band, markers *markerCount) (value, sigma float64) {
	r := &band.Reading
	missing := math.NaN()
	if r.Rows != nil && !band.inRows(row) {
		return missing, missing
	}
	if len(r.Undetected) > 0 && isMarker(row[band.Value].Number(), r.Undetected) {
		return t.limit(row, band)
	}
	value = t.number(&row[band.Value], r.Missing)
	sigma = t.sigma(row, band, value)
	if !math.IsNaN(value) && r.isPlaceholder(value, sigma) {
		markers.add(value, sigma)
		return missing, missing
	}
	return t.convert(row, band, value, sigma)
}

func (t *Table) sigma(row []catalog.Value, band *Band, value float64) float64 {
	r := &band.Reading
	if band.Error < 0 && r.Unit.Space == engine.Fluxes {
		return t.AssumeError * (physics.FluxPerMag * math.Abs(value))
	} else if band.Error < 0 {
		return t.AssumeError
	}
	sigma := t.number(&row[band.Error], r.Missing)
	if r.InverseVariance {
		sigma = 1 / math.Sqrt(sigma) // no number for zero, which is missing
	}
	return sigma * cmp.Or(r.ErrorFactor, 1)
}

// isPlaceholder reports whether the numbers cannot be a measurement.
func (r *Reading) isPlaceholder(value, sigma float64) bool {
	if r.Unit.Space == engine.Magnitudes {
		ab := value + r.Unit.Offset
		return value == 0 || ab <= 0 || ab >= FaintestMagnitude || slices.Contains(ErrorMarkers, sigma)
	}
	return sigma == 0 && (value == 0 || r.Strict) || value < MarkerBelow && (r.EAZY || value < -MarkerSigmas*sigma)
}

// limit reads a non-detection, whose limit is a brightness.
func (t *Table) limit(row []catalog.Value, band *Band) (marker, limit float64) {
	r := &band.Reading
	missing := math.NaN()
	if band.limit < 0 {
		return missing, missing
	}
	limit = t.number(&row[band.limit], r.Missing)
	implausible := r.Unit.Space == engine.Magnitudes && !(limit > BrightestLimit && limit < FaintestMagnitude)
	if isMarker(limit, r.Undetected) {
		limit = missing
	}
	if !r.LimitStated && (implausible || !(limit > 0)) {
		return missing, missing
	}
	limit, _ = t.convert(row, band, limit, 0)
	return t.LimitMarker(), limit
}

// convert takes off the extinction, and brings a measurement to AB in the table's unit.
func (t *Table) convert(row []catalog.Value, band *Band, value, sigma float64) (float64, float64) {
	r := &band.Reading
	extinction := 0.0
	if band.Extinction >= 0 {
		extinction = t.number(&row[band.Extinction], r.Missing)
	}
	if band.Extinction >= 0 && r.Transmission {
		extinction = -math.Log(extinction) / physics.FluxPerMag
	}
	if math.Abs(extinction) >= MostExtinction {
		extinction = math.NaN()
	}
	if r.Unit.Space == engine.Fluxes {
		gain := float64(r.Unit.Flux / t.Unit)
		if band.Extinction >= 0 {
			gain *= math.Exp(physics.FluxPerMag * extinction)
		}
		return value * gain, sigma * gain
	}
	value = value + r.Unit.Offset - extinction
	if band.zeroPoint >= 0 {
		value += t.number(&row[band.zeroPoint], r.Missing)
	}
	if t.Input == engine.Magnitudes || !isFinite(value) {
		return value, sigma
	}
	flux := engine.ABFlux(value) / float64(t.Unit)
	return flux, sigma * physics.FluxPerMag * flux
}

// A markerCount counts a band's placeholders that were not declared.
type markerCount struct {
	rows         int64
	value, sigma float64 // the first
}

func (c *markerCount) add(value, sigma float64) {
	if c.rows == 0 {
		c.value = value
		c.sigma = sigma
	}
	c.rows++
}

// Markers says how many of the rows read so far lost a band to a number that cannot be a measurement.
func (t *Table) Markers() (notes []error) {
	for i, c := range t.markers {
		if c.rows == 0 {
			continue
		}
		r := &t.Bands[i].Reading
		note := setting.Errorf("%d of the rows: %q holds a marker such as %.7g ± %.7g, so that band is left out", c.rows, r.Value, c.value, c.sigma)
		if r.Unit.Space == engine.Magnitudes && c.sigma > BrightestLimit && c.sigma < FaintestMagnitude {
			note = setting.Errorf("%w; if the error is the limit of a non-detection, give %v", note, setting.UpperLimit.To(fmt.Sprint(float32(c.value))))
		}
		notes = append(notes, note)
	}
	return notes
}

// Brightest returns the AB magnitude of an observation's brightest band with three sigma or more, or NaN.
func (t *Table) Brightest(o *engine.Observation) float64 {
	const leastSignal = 3
	best := -1
	for i, value := range o.Values {
		if t.Input == engine.Fluxes && value > leastSignal*o.Errors[i] && (best < 0 || value > o.Values[best]) {
			best = i
		}
		if t.Input == engine.Magnitudes && value > 0 && o.Errors[i] < 1.0/leastSignal && (best < 0 || value < o.Values[best]) {
			best = i
		}
	}
	if best < 0 {
		return math.NaN()
	}
	magnitude, _ := t.Magnitude(o, best)
	return magnitude
}

// Magnitude returns a band of an observation as an AB magnitude, and its error. Both are NaN if it was not detected.
func (t *Table) Magnitude(o *engine.Observation, band int) (magnitude, sigma float64) {
	value := o.Values[band]
	switch {
	case value == t.LimitMarker() || !(value > 0 && o.Errors[band] >= 0):
		return math.NaN(), math.NaN()
	case t.Input == engine.Magnitudes:
		return value, o.Errors[band]
	}
	return engine.ABMagnitude(value * float64(t.Unit)), o.Errors[band] / value / physics.FluxPerMag
}
