package engine_test

import (
	"testing"

	"github.com/photozsql/photozsql/engine"
)

func TestOnlyNoisyGalaxiesMoveIntoFluxSpace(t *testing.T) {
	lib := builtinLibrary(t)
	plain := refined(lib, engine.Refinements{}).WithMissingValue(-99)
	noisy := must(plain.WithRefinements(engine.Refinements{NoisyError: 0.2}))
	galaxy := observe(lib.bpz[15], 0.4, lib.sdss, 0.1)
	uBand := func(magnitude, sigma float64) func(*engine.Observation) {
		return func(o *engine.Observation) {
			o.Values[0] = magnitude
			o.Errors[0] = sigma
		}
	}
	for name, c := range map[string]struct {
		galaxy *engine.Observation
		moves  bool
	}{
		"precise":               {changed(galaxy, uBand(21.3, 0.19)), false},
		"noisy":                 {changed(galaxy, uBand(21.3, 0.21)), true},
		"precise, covariance":   {changed(galaxy, uBand(21.3, 0.19), correlate(0.3)), false},
		"noisy, covariance":     {changed(galaxy, uBand(21.3, 0.21), correlate(0.3)), true},
		"precise, given fluxes": {changed(galaxy, uBand(21.3, 0.19), asFluxes(engine.CGS)), false},
		"noisy, given fluxes":   {changed(galaxy, uBand(21.3, 0.21), asFluxes(engine.CGS)), true},
		"missing":               {changed(galaxy, uBand(-99, 5)), false},
		"an undeclared marker":  {changed(galaxy, uBand(99, 99)), false},
	} {
		want := c.galaxy
		if c.moves {
			want = changed(want, inFluxSpace)
		}
		expectSame(t, name, posteriorOf(t, noisy, c.galaxy), posteriorOf(t, plain, want))
	}
	undetected := changed(galaxy, uBand(99, 22))
	limited := must(plain.WithRefinements(engine.Refinements{LimitMarker: 99, LimitSigmas: 1}))
	expectSame(t, "not detected", posteriorOf(t, noisy, undetected), posteriorOf(t, limited, undetected))
	expectSame(t, "declared missing", posteriorOf(t, noisy.WithMissingValue(99), undetected), posteriorOf(t, plain.WithMissingValue(99), undetected))
}
