package fitcall

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/photozsql/photozsql/engine"
	"github.com/photozsql/photozsql/internal/physics"
	"github.com/photozsql/photozsql/internal/survey/photometry"
)

type band struct {
	binding *photometry.Binding
	photometry.Reading
}

func (b band) markers() []float64 { return slices.Concat(b.binding.Missing, b.Missing) }

func (b band) inMagnitudes() bool { return b.Unit.Space == engine.Magnitudes }

// expressions returns the band's value, which is NULL if it is missing, and its error.
func (b band) expressions() (value, sigma string) {
	usable := slices.Concat(b.inRows(), b.measured(), b.extinctionKnown())
	value, sigma = b.convert(float(b.Value), b.sigma())
	if len(b.Undetected) == 0 && b.inMagnitudes() && InFluxes(b.binding) {
		return when(usable, value), when(usable, sigma) // a marker would overflow
	}
	if len(b.Undetected) == 0 {
		return when(usable, value), when(b.extinctionOfError(), sigma)
	}
	undetected := among(b.Value, b.Undetected)
	limit, _ := b.convert(float(b.LimitColumn()), "0")
	choose := func(ifLimit, otherwise string) string {
		return fmt.Sprintf("CASE WHEN %s THEN %s WHEN %s THEN %s END", undetected, when(b.hasLimit(), ifLimit), and(usable), otherwise)
	}
	if b.binding.LimitSigmas != 1 {
		limit += " / " + Number(b.binding.LimitSigmas)
	}
	return choose("0e0", value), choose(limit, sigma)
}

func (b band) inRows() []string {
	test := b.Rows
	if test == nil {
		return nil
	}
	passes := Column(test.Column) + " >= " + Number(test.From)
	if test.Text != "" {
		passes = "UPPER(LTRIM(" + Column(test.Column) + ")) = " + Text(strings.ToUpper(test.Text))
	} else if test.Numbers != nil {
		passes = among(test.Column, test.Numbers)
	}
	if b.Wanted {
		return []string{passes}
	}
	return []string{"(" + Column(test.Column) + " IS NULL OR NOT " + passes + ")"}
}

func (b band) sigma() string {
	sigma := float(b.Error)
	switch {
	case b.Error == "" && b.inMagnitudes():
		return Number(b.binding.AssumeError)
	case b.Error == "":
		return Number(b.binding.AssumeError*physics.FluxPerMag) + " * ABS(" + float(b.Value) + ")"
	case b.InverseVariance:
		sigma = "1 / SQRT(" + positive(b.Error) + ")"
	}
	if b.ErrorFactor != 0 {
		sigma += " * " + Number(b.ErrorFactor)
	}
	return sigma
}

// measured lists the conditions under which the value and its error are not markers.
func (b band) measured() (conditions []string) {
	value := Column(b.Value)
	valueMarkers := b.markers()
	errorMarkers := b.markers()
	if b.inMagnitudes() {
		conditions = append(conditions, value+" > "+Number(0-b.Unit.Offset), value+" < "+Number(photometry.FaintestMagnitude-b.Unit.Offset))
		valueMarkers = slices.DeleteFunc(append(valueMarkers, 0), func(m float64) bool {
			return m+b.Unit.Offset <= 0 || m+b.Unit.Offset >= photometry.FaintestMagnitude
		})
		if !b.InverseVariance && b.ErrorFactor == 0 {
			errorMarkers = append(errorMarkers, photometry.ErrorMarkers...)
		}
	} else {
		conditions = b.fluxMeasured()
	}
	conditions = append(conditions, notAmong(b.Value, valueMarkers)...)
	if b.Error != "" && !b.InverseVariance {
		conditions = append(conditions, notAmong(b.Error, errorMarkers)...)
	}
	return conditions
}

func (b band) fluxMeasured() []string {
	value := Column(b.Value)
	aboveMarkers := fmt.Sprintf("%s >= %d", value, photometry.MarkerBelow)
	if !b.EAZY {
		aboveMarkers = fmt.Sprintf("(%s OR %s >= -%d * %s)", aboveMarkers, value, photometry.MarkerSigmas, b.sigma())
	}
	switch {
	case b.InverseVariance:
		return []string{aboveMarkers}
	case b.Strict:
		return []string{aboveMarkers, b.sigma() + " <> 0"}
	}
	return []string{aboveMarkers, "(" + value + " <> 0 OR " + b.sigma() + " <> 0)"}
}

func (b band) extinctionKnown() []string {
	if b.Extinction == "" || b.Transmission {
		return nil
	}
	inRange := slices.DeleteFunc(b.markers(), func(m float64) bool { return math.Abs(m) >= photometry.MostExtinction })
	return append(notAmong(b.Extinction, inRange), fmt.Sprintf("ABS(%s) < %d", Column(b.Extinction), photometry.MostExtinction))
}

// extinctionOfError keeps a marker from overflowing the error of a flux.
func (b band) extinctionOfError() []string {
	if b.inMagnitudes() {
		return nil
	}
	return b.extinctionKnown()
}

// hasLimit lists the conditions under which a non-detection has a limit.
func (b band) hasLimit() []string {
	if b.LimitColumn() == "" {
		return []string{"1 = 0"}
	}
	limit := Column(b.LimitColumn())
	conditions := slices.Concat(b.inRows(), b.extinctionKnown())
	if b.inMagnitudes() {
		return append(conditions, fmt.Sprintf("%s > %d", limit, photometry.BrightestLimit), fmt.Sprintf("%s < %d", limit, photometry.FaintestMagnitude))
	}
	return slices.Concat(conditions, []string{limit + " > 0"}, notAmong(b.LimitColumn(), slices.Concat(b.markers(), b.Undetected)))
}

// forcesFluxes is the condition under which the band takes its row into flux space.
func (b band) forcesFluxes() string {
	undetected := []string{among(b.Value, b.Undetected)}
	if b.LimitStated {
		return and(append(undetected, b.inRows()...))
	}
	return and(append(undetected, b.hasLimit()...))
}

// convert takes off the extinction, and gives AB magnitudes or fluxes in erg/s/cm2/Hz.
func (b band) convert(value, sigma string) (string, string) {
	perMagnitude := Number(physics.FluxPerMag)
	if !b.inMagnitudes() {
		gain := ""
		if b.Unit.Flux != engine.CGS {
			gain = " * " + Number(float64(b.Unit.Flux))
		}
		if b.Extinction != "" && b.Transmission {
			gain += " / " + positive(b.Extinction)
		} else if b.Extinction != "" {
			gain += " * EXP(" + perMagnitude + " * " + float(b.Extinction) + ")"
		}
		return value + gain, sigma + gain
	}
	if b.ZeroPoint != "" {
		value += " + " + when(notAmong(b.ZeroPoint, b.markers()), float(b.ZeroPoint))
	}
	if b.Unit.Offset != 0 {
		value += " + " + Number(b.Unit.Offset)
	}
	if b.Extinction != "" && b.Transmission {
		value += " + 2.5e0 * LOG10(" + positive(b.Extinction) + ")"
	} else if b.Extinction != "" {
		value += " - " + float(b.Extinction)
	}
	if !InFluxes(b.binding) {
		return value, sigma
	}
	flux := "POWER(1e1, -0.4e0 * (" + value + " + 48.6e0))"
	return flux, sigma + " * " + perMagnitude + " * " + flux
}
