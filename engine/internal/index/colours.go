package index

import (
	"context"
	"math"
	"slices"

	"github.com/photozsql/photozsql/engine/internal/parallel"
	"github.com/photozsql/photozsql/engine/internal/synth"
)

// A colourTable holds every model's place in colour space, by template and then redshift.
type colourTable struct {
	*Palette
	values     []float32
	brightness []float64
}

func (t *colourTable) of(model int32) []float32 {
	return t.values[int(model)*t.colours():][:t.colours()]
}

type bandFluxes [mostColours]float64

func measure(ctx context.Context, library *synth.Library, redshifts []float64, palette *Palette) (*colourTable, error) {
	models := len(library.Spectra) * len(redshifts)
	t := &colourTable{Palette: palette, brightness: make([]float64, models)}
	t.values = make([]float32, models*t.colours())
	transmissions := t.transmissions(library, redshifts)
	integrals := make([]runningIntegral, parallel.Workers())
	err := parallel.For(ctx, len(integrals), len(library.Spectra), func(worker, template int) error {
		integral := &integrals[worker]
		integral.reset(library.Spectra[template], t.edges, 1+redshifts[0])
		for i, z := range redshifts {
			t.place(int32(template*len(redshifts)+i), integral.bandFluxes(1+z), &transmissions[i])
		}
		return nil
	})
	return t, err
}

// transmissions returns, for each redshift, roughly the share of each band's light that reaches us.
func (p *Palette) transmissions(library *synth.Library, redshifts []float64) []bandFluxes {
	const samples = 4
	shares := make([]bandFluxes, len(redshifts))
	for i, z := range redshifts {
		for b := range p.colours() {
			for k := range samples {
				share := 1.0 / samples
				if medium := library.Medium(); medium != nil && p.absorbed {
					share *= math.Exp(-medium.Depth(p.edges[b]+(p.edges[b+1]-p.edges[b])*(float64(k)+0.5)/samples, z))
				}
				shares[i][b] += share
			}
		}
	}
	return shares
}

func (t *colourTable) place(model int32, fluxes, transmission *bandFluxes) {
	var brightness float64
	for b, weight := range t.brightnessWeights {
		brightness += weight * fluxes[b]
	}
	if !(brightness > 1e-200 && brightness < 1e200) {
		t.brightness[model] = 1
		return
	}
	t.brightness[model] = brightness
	inverse := 1 / brightness
	colours := t.of(model)
	for b, weight := range t.colourWeights {
		colours[b] = weight * roughLog2(float32(fluxes[b]*transmission[b]*inverse+t.faintest))
	}
}

// roughLog2 is good to 0.01.
func roughLog2(x float32) float32 {
	bits := math.Float32bits(x)
	fraction := float32(bits&(1<<23-1)) / (1 << 23)
	return float32(int32(bits>>23)-127) + fraction*(1.3466-0.3466*fraction)
}

// A runningIntegral gives a spectrum's flux in the bands at ascending redshifts.
type runningIntegral struct {
	x, sum, edges []float64
	above         [mostColours + 1]int // the first grid point at or above each edge
	fluxes        bandFluxes
}

func (r *runningIntegral) reset(s synth.Spectrum, edges []float64, stretch float64) {
	r.x = s.Wavelength
	r.edges = edges
	for e, edge := range edges {
		r.above[e], _ = slices.BinarySearch(r.x, edge/stretch)
	}
	needed := min(r.above[len(edges)-1]+1, len(r.x))
	r.sum = slices.Grow(r.sum[:0], needed)[:needed]
	sum := 0.0
	for k := 1; k < needed; k++ {
		sum += (r.x[k] - r.x[k-1]) * (s.Value[k] + s.Value[k-1]) / 2
		r.sum[k] = sum
	}
}

func (r *runningIntegral) bandFluxes(stretch float64) *bandFluxes {
	const fluxScale = 3e18 // any number would do; this one gives about erg/s/cm2/Hz
	shrink := 1 / stretch
	lower := r.upTo(0, r.edges[0]*shrink)
	for b, to := range r.edges[1:] {
		from := r.edges[b]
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
