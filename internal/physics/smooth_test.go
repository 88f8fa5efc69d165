package physics

import (
	"testing"

	"gonum.org/v1/gonum/floats"
)

func TestSmoothErrorLeavesTheMeanToTheLuminosity(t *testing.T) {
	// Two bands have weights 0.2 and 0.8, and their departures differ by d, of variance
	// 2(1 - 0.5). Less the mean they are 0.8 d and -0.2 d, or 0.8 d and -0.4 d in their errors.
	s := SmoothError{Filters: 3, Kernel: []float64{1, 0.9, 0.5, 0.9, 1, 0.7, 0.5, 0.7, 1}}
	got := make([]float64, 4)
	s.AddTo(got, []int{0, 2}, []float64{1, 2}, 10)
	if want := []float64{64, 0, -32, 16}; !floats.EqualApprox(got, want, 1e-12) {
		t.Errorf("got %g, want %g", got, want)
	}
}
