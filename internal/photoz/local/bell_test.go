package local

import (
	"math"
	"testing"
)

func TestBellFollowsTheGaussian(t *testing.T) {
	for thousandths := -1000 * farthest; thousandths <= 1000*farthest; thousandths++ {
		x := float64(thousandths) / 1000
		if got, want := theBell().at(x), math.Exp(-x*x/2); math.Abs(got-want) > min(1e-5, 3e-4*want) {
			t.Fatalf("at %g it is %g, want %g", x, got, want)
		}
	}
	for _, x := range []float64{-7, math.Inf(1), math.NaN()} {
		if got := theBell().at(x); got != 0 {
			t.Errorf("at %g it is %g", x, got)
		}
	}
}
