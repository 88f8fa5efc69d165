// Package model is the source of the built-in library: a parametric model of
// galaxy spectra, analytic dust laws, and filters drawn from nominal edge and
// centre wavelengths. It holds no published curve.
package model

import (
	_ "embed"
	"encoding/json"
)

// Parameters are all the free numbers of the galaxy model.
type Parameters struct {
	// Anchors run from the bluest quiescent galaxy through the reddest to the
	// youngest starburst. Galaxies between them have interpolated parameters.
	Anchors []Galaxy
}

// A Galaxy is an old and a young population of stars behind a screen of dust.
// Depths are optical depths, and logarithms are natural.
type Galaxy struct {
	Position float64 // in the sequence of 31 bases, from 1

	LogTemperature float64 // of the old stars' black body, in kelvin
	LogGiants      float64 // light of cool giants at 1.2 micron, relative to that black body
	Break4000      float64 // depth of the metal-line break
	Blanketing     float64 // further depth for each 1000 Angstrom into the ultraviolet
	BlueBands      float64 // depth of the absorption from the break to the G band
	Magnesium      float64 // depth of the trough at 5150 Angstrom
	Titanium       float64 // depth of the molecular bands in the red

	LogYoung    float64 // young light relative to old, at 5500 Angstrom
	YoungSlope  float64 // of f_lambda against wavelength, in the ultraviolet
	BalmerBreak float64 // its depth

	Reddening float64 // E(B-V), with Calzetti's law
}

// Free returns the parameters that are interpolated and fitted.
func (g *Galaxy) Free() []*float64 {
	return []*float64{
		&g.LogTemperature, &g.LogGiants, &g.Break4000, &g.Blanketing, &g.BlueBands, &g.Magnesium, &g.Titanium,
		&g.LogYoung, &g.YoungSlope, &g.BalmerBreak, &g.Reddening,
	}
}

//go:embed parameters.json
var builtinJSON []byte

// Builtin returns the parameters of the built-in library.
func Builtin() (Parameters, error) {
	var p Parameters
	err := json.Unmarshal(builtinJSON, &p)
	return p, err
}

// At returns the galaxy at a position in the sequence.
func (p Parameters) At(position float64) Galaxy {
	next := 1
	for next < len(p.Anchors)-1 && p.Anchors[next].Position < position {
		next++
	}
	g := p.Anchors[next-1]
	to := p.Anchors[next]
	share := (position - g.Position) / (to.Position - g.Position)
	targets := to.Free()
	for i, value := range g.Free() {
		*value += share * (*targets[i] - *value)
	}
	g.Position = position
	return g
}
