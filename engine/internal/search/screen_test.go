package search

import (
	"math"
	"testing"

	"github.com/photozsql/photozsql/engine/internal/index"
	"github.com/photozsql/photozsql/engine/internal/kernel"
)

func TestScreenKeepsModelsWithFluxOnlyInOtherBands(t *testing.T) {
	// Two bands of independent unit errors, in which no model has flux.
	dark := &index.Column{Leaves: make([]kernel.Block, 1)}
	p := &Problem{InFlux: true, Values: []float64{3, 4}, Errors: []float64{1, 1}, Columns: []*index.Column{dark, dark}}
	s := screen{bands: []int{0, 1}, covariance: []float64{1, 0, 0, 1}}
	if !s.prepareQuery(p) {
		t.Fatal("no screen was built")
	}
	const chi2 = 3*3 + 4*4
	bound, rejected := s.rejects(0, chi2+1)
	if rejected || math.Abs(bound-chi2) > 0.01 {
		t.Errorf("bound %g, rejected %t; want %d, and kept", bound, rejected, chi2)
	}
}
