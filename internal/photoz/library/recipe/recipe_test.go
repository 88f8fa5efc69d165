package recipe

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/photozsql/photozsql/engine"
)

func TestSamplesAreTheCurvesValues(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	draw := func(n int) []float64 {
		numbers := make([]float64, n)
		for i := range numbers {
			numbers[i] = float64(1+r.IntN(60)) / 7
		}
		return numbers
	}
	for range 500 {
		n := 6 + r.IntN(20)
		c, err := engine.NewCurve(draw(n), draw(n))
		if err != nil {
			t.Fatal(err)
		}
		from, to := c.Range()
		wavelengths := draw(40)
		slices.Sort(wavelengths)
		for i, got := range sample(c, wavelengths) {
			if want := c.At(min(max(wavelengths[i], from), to)); got != want {
				t.Fatalf("%v at %g is %g, want %g", c, wavelengths[i], got, want)
			}
		}
	}
}
