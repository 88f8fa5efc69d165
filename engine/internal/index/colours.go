package index

import (
	"context"
	"math"
	"slices"

	"github.com/photozsql/photozsql/engine/internal/parallel"
	"github.com/photozsql/photozsql/engine/internal/synth"
)

// The layout judges colour in adjoining top-hat bands. Their choice affects
// only how much a search can skip, never its answer.
const colours = 8

var (
	// bandEdges are observed wavelengths, near those of ugriz and JHK.
	bandEdges = [colours + 1]float64{3100, 4000, 5450, 6900, 8300, 10000, 14000, 18500, 24000}
	// colourWeights favour the bands that surveys measure best.
	colourWeights = [colours]float32{0.6, 1, 1, 1, 1, 0.6, 0.5, 0.4}
	// brightnessWeights define a model's brightness as a mean of its fluxes.
	brightnessWeights = [colours]float64{1e-6, 0.1, 0.33, 0.33, 0.2, 0.04, 1e-4, 1e-5}
)

// faintest is the flux, as a share of the brightness, below which a band no
// longer tells models apart.
const faintest = 0.01

// A point is a model's place in colour space.
type point struct {
	colour [colours]float32
	model  int32
}

// measure returns the colours and brightness of each model, by template and
// then redshift.
func measure(ctx context.Context, spectra []synth.Spectrum, redshifts []float64) ([]point, []float64, error) {
	points := make([]point, len(spectra)*len(redshifts))
	brightness := make([]float64, len(points))
	integrals := make([]runningIntegral, parallel.Workers())
	err := parallel.For(ctx, len(integrals), len(spectra), func(worker, template int) error {
		integral := &integrals[worker]
		integral.reset(spectra[template], 1+redshifts[0])
		for i, z := range redshifts {
			model := template*len(redshifts) + i
			points[model].model = int32(model)
			brightness[model] = points[model].place(integral.bandFluxes(1 + z))
		}
		return nil
	})
	return points, brightness, err
}

func (p *point) place(fluxes *[colours]float64) (brightness float64) {
	for b, flux := range fluxes {
		brightness += brightnessWeights[b] * flux
	}
	if !(brightness > 1e-200 && brightness < 1e200) {
		return 1
	}
	inverse := 1 / brightness
	for b, flux := range fluxes {
		p.colour[b] = colourWeights[b] * roughLog2(float32(flux*inverse+faintest))
	}
	return brightness
}

// roughLog2 is good to 0.01.
func roughLog2(x float32) float32 {
	bits := math.Float32bits(x)
	fraction := float32(bits&(1<<23-1)) / (1 << 23)
	return float32(int32(bits>>23)-127) + fraction*(1.3466-0.3466*fraction)
}

// A runningIntegral gives a spectrum's flux in the bands at ascending redshifts.
type runningIntegral struct {
	x, sum []float64
	above  [colours + 1]int // the first grid point at or above each edge
	fluxes [colours]float64
}

func (r *runningIntegral) reset(s synth.Spectrum, stretch float64) {
	r.x = s.Wavelength
	for e, edge := range bandEdges {
		r.above[e], _ = slices.BinarySearch(r.x, edge/stretch)
	}
	needed := min(r.above[colours]+1, len(r.x))
	r.sum = slices.Grow(r.sum[:0], needed)[:needed]
	sum := 0.0
	for k := 1; k < needed; k++ {
		sum += (r.x[k] - r.x[k-1]) * (s.Value[k] + s.Value[k-1]) / 2
		r.sum[k] = sum
	}
}

func (r *runningIntegral) bandFluxes(stretch float64) *[colours]float64 {
	const fluxScale = 3e18 // any number would do; this one gives about erg/s/cm2/Hz
	shrink := 1 / stretch
	lower := r.upTo(0, bandEdges[0]*shrink)
	for b := range r.fluxes {
		from := bandEdges[b]
		to := bandEdges[b+1]
		upper := r.upTo(b+1, to*shrink)
		r.fluxes[b] = math.Abs(upper-lower) * stretch * from * to / (fluxScale * (to - from))
		lower = upper
	}
	return &r.fluxes
}

func (r *runningIntegral) upTo(edge int, x float64) float64 {
	k := r.above[edge]
	for k > 0 && r.x[k-1] >= x {
		k--
	}
	r.above[edge] = k
	switch k {
	case 0:
		return 0
	case len(r.x):
		return r.sum[k-1]
	}
	return r.sum[k-1] + (r.sum[k]-r.sum[k-1])*(x-r.x[k-1])/(r.x[k]-r.x[k-1])
}
