package nz_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/photozsql/photozsql/engine"
	"github.com/photozsql/photozsql/internal/photoz/nz"
	"github.com/photozsql/photozsql/internal/photoz/score"
	"github.com/photozsql/photozsql/internal/photoz/trained"
)

const width, step = 0.05, 0.04

var edges = []float64{0.4, 0.6, 0.8}

// draw returns galaxies with Gaussian posteriors, whose redshifts are too high by bias.
func draw(random *rand.Rand, n int, bias float64) []trained.HeldOut {
	galaxies := make([]trained.HeldOut, n)
	for i := range galaxies {
		z := 0.3 + 0.5*random.Float64()
		galaxies[i] = trained.HeldOut{Peak: z, Mean: z, Known: z + bias + width*random.NormFloat64()}
	}
	return galaxies
}

func distributionOf(t *testing.T, galaxies []trained.HeldOut) nz.Distribution {
	redshifts := floats.Span(make([]float64, 120), 0.001, 1.191)
	stack, err := nz.NewStack(score.Binning{Edges: edges}, redshifts, step)
	if err != nil {
		t.Fatal(err)
	}
	posterior := make([]float64, len(redshifts))
	for _, g := range galaxies {
		for i, z := range redshifts {
			posterior[i] = math.Exp(-(z - g.Mean) * (z - g.Mean) / (2 * width * width))
		}
		floats.Scale(1/floats.Sum(posterior), posterior)
		stack.Add(&engine.Summary{Peak: g.Peak, Mean: g.Mean, StdDev: width}, posterior)
	}
	d, err := stack.Distribution()
	if err != nil {
		t.Fatal(err)
	}
	return d
}

func knownIn(b nz.Bin, galaxies []trained.HeldOut) (known []float64) {
	for _, g := range galaxies {
		if g.Peak >= b.From && g.Peak < b.To {
			known = append(known, g.Known)
		}
	}
	return known
}

func TestErrorsAreThoseOfRepeatedCatalogues(t *testing.T) {
	for name, bias := range map[string]float64{"right posteriors": 0, "biased posteriors, calibrated": 0.02} {
		random := rand.New(rand.NewPCG(1, 2))
		var ofMeans, ofDensities []float64 // misses, in errors
		for range 60 {
			galaxies := draw(random, 400, bias)
			d := distributionOf(t, galaxies)
			if bias != 0 {
				d.Calibrate(draw(random, 400, bias))
			}
			for _, b := range d.Bins {
				known := knownIn(b, galaxies)
				ofMeans = append(ofMeans, (b.Mean-stat.Mean(known, nil))/b.Error)
				k := int((b.From + 0.1) / step)
				count := floats.Count(func(z float64) bool { return int(z/step) == k }, known)
				ofDensities = append(ofDensities, (b.Density[k]-float64(count)/(step*float64(len(known))))/b.Errors[k])
			}
		}
		if mean, deviation := stat.MeanStdDev(ofMeans, nil); math.Abs(mean) > 0.4 || math.Abs(deviation-1) > 0.2 {
			t.Errorf("%s: the means miss by %.2f +- %.2f errors", name, mean, deviation)
		}
		if mean, deviation := stat.MeanStdDev(ofDensities, nil); math.Abs(mean) > 0.4 || deviation > 1.2 || deviation < 0.6 {
			t.Errorf("%s: the densities miss by %.2f +- %.2f errors", name, mean, deviation)
		}
	}
}

func TestCalibratedDensityKeepsItsIntegralAndHasTheBinsMean(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	d := distributionOf(t, draw(random, 500, 0))
	d.Calibrate(draw(random, 500, 0.03))
	if d.Outside+d.Bins[0].Galaxies+d.Bins[1].Galaxies != 500 {
		t.Errorf("%d galaxies are outside", d.Outside)
	}
	for _, b := range d.Bins {
		mean := 0.0
		for k, density := range b.Density {
			mean += d.Centre(k) * density * step
		}
		if integral := floats.Sum(b.Density) * step; math.Abs(integral-1) > 1e-9 || math.Abs(mean-b.Mean) > 1e-4 || b.Shift < 0.02 {
			t.Errorf("the integral is %g, and the mean %g against %g after a shift of %g", integral, mean, b.Mean, b.Shift)
		}
	}
}
