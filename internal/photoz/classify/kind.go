package classify

import (
	"math"

	"github.com/photozsql/photozsql/engine"
	"github.com/photozsql/photozsql/internal/photoz/library"
	"github.com/photozsql/photozsql/internal/photoz/library/recipe"
	"github.com/photozsql/photozsql/internal/photoz/trained"
)

// A kind holds what is fixed about the stars, or the quasars.
type kind struct {
	class     Class
	in        func(*trained.Classes) *trained.ClassModel
	spectra   func(*library.Library) ([]recipe.Spectrum, error)
	redshifts engine.Grid
	medium    engine.IGM
	// templateError is where the spectra are known badly: rest wavelengths and magnitudes.
	templateError [][2]float64

	// The errors and the redshifts of a spectrum, before any source is seen.
	ownError, smoothError float64
	population            func(s recipe.Spectrum, magnitude float64) (median, width float64)

	// A correction is common to all spectra, plus one for each.
	knots       knots
	common, own flexibility
}

// The engine's prior gives no weight to a redshift of zero. At atRest, a
// population of restWidth has a density of 1, which leaves only its share.
const atRest, restWidth = 1e-6, 0.384991

var kinds = []*kind{
	{
		class: Star, in: func(c *trained.Classes) *trained.ClassModel { return &c.Stars }, spectra: (*library.Library).Stars,
		redshifts:     engine.Grid{From: atRest, To: atRest, Step: 1},
		templateError: [][2]float64{{2400, 0.7}, {3400, 0}, {9500, 0}, {12000, 0.03}, {22000, 0.04}, {35000, 0.1}},
		ownError:      0.02, smoothError: 0.03,
		population: func(recipe.Spectrum, float64) (median, width float64) { return atRest, restWidth },
		knots:      knots{from: 2800, step: 0.15, count: 16},
		common:     flexibility{smooth: 0.05, rough: 0.02}, own: flexibility{smooth: 0.04, rough: 0.02},
	},
	{
		class: Quasar, in: func(c *trained.Classes) *trained.ClassModel { return &c.Quasars }, spectra: (*library.Library).Quasars,
		redshifts: engine.Grid{From: 0.04, To: 7, Step: 0.04}, medium: engine.Inoue2014,
		ownError: 0.025, smoothError: 0.1,
		population: usualQuasars,
		knots:      knots{from: 900, step: 0.04, count: 84},
		common:     flexibility{smooth: 0.1, rough: 0.08}, own: flexibility{smooth: 0.07, rough: 0.04},
	},
}

// usualQuasars are near if they are bright, or if they are of a rare sort, which is obscured or outshone by its host.
func usualQuasars(s recipe.Spectrum, magnitude float64) (median, width float64) {
	median = math.Min(0.2*math.Exp(0.5*(magnitude-15)), 1.7)
	if s.Share < 0.5 {
		median /= 3
	}
	return median, 0.6
}
