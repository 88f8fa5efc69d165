package model

import (
	"errors"
	"math"

	"github.com/photozsql/photozsql/internal/photoz/library/recipe"
)

// calzetti is k of Calzetti et al. (2000), equation 4, extrapolated past both ends.
func calzetti(w float64) float64 {
	x := 1e4 / max(w, lymanLimit)
	if w < 6300 {
		return 2.659*(-2.156+x*(1.509+x*(-0.198+x*0.011))) + 4.05
	}
	return max(2.659*(-1.857+1.040*x)+4.05, 0)
}

// smallMagellanicCloud is a power law with R_V = 2.72.
func smallMagellanicCloud(w float64) float64 { return 2.72 * math.Pow(max(w, lymanLimit)/visual, -1.2) }

// withBump adds a Drude profile of the given height at 2175 Angstrom to Calzetti's law.
func withBump(height float64) func(float64) float64 {
	const centre, width = 2175.0, 350.0
	return func(w float64) float64 {
		detuning := (w*w - centre*centre) / (w * width)
		return calzetti(w) + height/(1+detuning*detuning)
	}
}

func dustLaws() (recipe.DustLaws, error) {
	var failures error
	law := func(name string, k func(float64) float64) recipe.Named {
		curve, err := tabulate(k)
		failures = errors.Join(failures, err)
		return recipe.Named{Name: name, Curve: curve}
	}
	laws := recipe.DustLaws{
		SMC:       law("SMC", smallMagellanicCloud),
		Starburst: [3]recipe.Named{law("Calzetti", calzetti), law("Calzetti+bump1", withBump(1.5)), law("Calzetti+bump2", withBump(3))},
	}
	return laws, failures
}
