package astro

import (
	"math/rand/v2"
	"testing"
)

func TestAViewGivesTheDepthsWhateverItSawBefore(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for name, m := range map[string]*Medium{"Madau": Madau1995, "Inoue": Inoue2014} {
		view := m.NewView()
		for range 5 {
			wavelengths := make([]float64, 100+r.IntN(100))
			for i := range wavelengths {
				wavelengths[i] = 500 + 12000*r.Float64()*r.Float64()
			}
			view.Observe(wavelengths)
			z := 0.0
			for range 200 {
				z += 0.2 * r.Float64()
				if r.IntN(50) == 0 {
					z *= r.Float64()
				}
				depths := make([]float64, r.IntN(len(wavelengths)+1))
				view.Depths(depths, z)
				for i, got := range depths {
					if want := m.Depth(wavelengths[i], z); got != want {
						t.Fatalf("%s at %g Angstrom from z = %g: depth %g, want %g", name, wavelengths[i], z, got, want)
					}
				}
			}
		}
	}
}
