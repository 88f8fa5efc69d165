package synth

import (
	"math"
	"slices"
	"testing"

	"github.com/photozsql/photozsql/engine/internal/astro"
)

// plainlyDimmed samples a band behind a medium, with nothing kept between redshifts.
func plainlyDimmed(b *Band, m *astro.Medium, z float64) (x, r []float64) {
	from, to := b.Range()
	x = slices.Clone(b.x)
	for at := from; at < min(to, m.Edges[0]*(1+z)); at *= 1.004 {
		x = append(x, at)
	}
	for _, edge := range m.Edges {
		if at := edge * (1 + z); at*(1-1e-9) > from && at*(1+1e-9) < to {
			x = append(x, at*(1-1e-9), at*(1+1e-9))
		}
	}
	slices.Sort(x)
	x = slices.Compact(x)
	for _, at := range x {
		above, _ := slices.BinarySearch(b.x, at)
		i := max(above-1, 0)
		r = append(r, max(b.r[i]+b.slope[i]*(at-b.x[i]), 0)*math.Exp(-m.Depth(at, z)))
	}
	return x, r
}

func TestADimmerSamplesEachRedshiftAsIfItWereTheFirst(t *testing.T) {
	// At z = 3, two of the band's points are also an even step and the side of an edge.
	first := 3000.0
	edge := astro.Inoue2014.Edges[0] * 4
	band := NewBand([]float64{first, first * 1.004, 3700, edge * (1 + 1e-9), 5200}, []float64{0, 0.2, 1, 0.7, 0}, true)
	for _, m := range []*astro.Medium{astro.Madau1995, astro.Inoue2014} {
		d := dimmer{band: &band, medium: m}
		for _, z := range []float64{1.5, 1.9, 2.3, 2.31, 3, 4.7, 9, 2, 3} {
			got := d.at(z)
			x, r := plainlyDimmed(&band, m, z)
			if !slices.Equal(got.x, x) || !slices.Equal(got.r, r) || len(got.slope) != len(x)-1 {
				t.Errorf("z = %g: the %d samples differ from the %d of the definition", z, len(got.x), len(x))
			}
		}
	}
}
