// Package physics holds the constants and formulas that the engine shares with the
// packages above it, and that are no part of its API.
package physics

import "math"

const (
	// LightSpeed is in Angstrom per second.
	LightSpeed = 2.99792458e18
	// FluxPerMag is the relative change of flux for a small change of magnitude.
	FluxPerMag = 0.4 * math.Ln10
	// MagPerFlux is its inverse: magnitudes for each unit of ln(flux).
	MagPerFlux = 2.5 / math.Ln10
)
