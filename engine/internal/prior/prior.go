// Package prior holds the priors as functions of a model and its magnitude.
package prior

import (
	"math"
	"slices"
)

// A Prior weighs a template at a point of the redshift grid.
type Prior interface {
	// LogWeight is the log of the weight of a model whose AB magnitude in the
	// reference filter is mag. It may be -Inf.
	LogWeight(template, z int, mag float64) float64
	// LogCeiling is at least LogWeight, whatever the magnitude.
	LogCeiling(template, z int) float64
}

// ByTemplate holds the log of a weight for each template.
type ByTemplate []float64

// NewByTemplate takes weights on any scale, of which one must be positive.
func NewByTemplate(weights []float64) ByTemplate {
	logs := make(ByTemplate, len(weights))
	most := math.Log(slices.Max(weights))
	for i, w := range weights {
		logs[i] = math.Log(w) - most
	}
	return logs
}

// LogWeight implements Prior.
func (p ByTemplate) LogWeight(template, _ int, _ float64) float64 { return p[template] }

// LogCeiling implements Prior.
func (p ByTemplate) LogCeiling(template, _ int) float64 { return p[template] }

// MagnitudeLimit holds, for each redshift, the magnitude that a model must be
// fainter than.
type MagnitudeLimit []float64

// LogWeight implements Prior.
func (p MagnitudeLimit) LogWeight(_, z int, mag float64) float64 {
	if mag > p[z] {
		return 0
	}
	return math.Inf(-1)
}

// LogCeiling implements Prior.
func (p MagnitudeLimit) LogCeiling(_, _ int) float64 { return 0 }
