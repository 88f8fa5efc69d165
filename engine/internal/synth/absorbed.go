package synth

import (
	"math"
	"slices"

	"github.com/photozsql/photozsql/engine/internal/astro"
)

// Behind returns the band as a source at z sees it through a medium, which may be
// nil. Absorbing the response makes the result independent of a spectrum's sampling.
func (b *Band) Behind(m *astro.Medium, z float64) *Band {
	return (&dimmer{band: b, medium: m}).at(z)
}

// A dimmer puts a band behind a medium at one redshift after another. It samples the response at
// its own points, at even steps where the medium absorbs, and on both sides of the medium's edges.
// Only the last move with redshift.
type dimmer struct {
	band   *Band
	medium *astro.Medium

	fixed, moving samples
	own           []bool // which of the fixed samples are the band's own points
	dimmed        Band
}

// samples are some points of a response, and the medium's depths there.
type samples struct {
	x, r, depths []float64
	view         astro.View
}

// at returns a band that is valid until the next call.
func (d *dimmer) at(z float64) *Band {
	from, _ := d.band.Range()
	if d.medium == nil || from >= d.medium.Edges[0]*(1+z) {
		return d.band
	}
	if d.own == nil {
		d.placeFixed()
		d.moving.view = d.medium.NewView()
	}
	d.placeMoving(z)
	d.fixed.view.Depths(d.fixed.depths, z)
	d.moving.view.Depths(d.moving.depths, z)

	most := len(d.fixed.x) + len(d.moving.x)
	out := &d.dimmed
	out.x = slices.Grow(out.x[:0], most)
	out.r = slices.Grow(out.r[:0], most)
	clearFrom := d.medium.Edges[0] * (1 + z)
	next := 0
	for i, x := range d.fixed.x {
		if x >= clearFrom && !d.own[i] {
			continue
		}
		for ; next < len(d.moving.x) && d.moving.x[next] <= x; next++ {
			if d.moving.x[next] < x {
				d.moving.appendTo(out, next)
			}
		}
		d.fixed.appendTo(out, i)
	}
	out.photons = d.band.photons
	out.norm = d.band.norm
	out.findSlopes()
	return out
}

func (d *dimmer) placeFixed() {
	const widestPiece = 0.004 // in units of the wavelength
	step, _ := d.band.Range()
	for _, x := range d.band.x {
		for step <= x {
			if step < x {
				d.fixed.x = append(d.fixed.x, step)
				d.own = append(d.own, false)
			}
			step = max(step*(1+widestPiece), math.Nextafter(step, math.Inf(1)))
		}
		d.fixed.x = append(d.fixed.x, x)
		d.own = append(d.own, true)
	}
	d.fixed.view = d.medium.NewView()
	d.fixed.take(d.band)
}

func (d *dimmer) placeMoving(z float64) {
	const edgeWidth = 1e-9 // in units of the wavelength
	from, to := d.band.Range()
	d.moving.x = d.moving.x[:0]
	for _, edge := range slices.Backward(d.medium.Edges) {
		if at := edge * (1 + z); at*(1-edgeWidth) > from && at*(1+edgeWidth) < to {
			d.moving.x = append(d.moving.x, at*(1-edgeWidth), at*(1+edgeWidth))
		}
	}
	d.moving.take(d.band)
}

// take finds a band's response at s.x, which ascend within its range.
func (s *samples) take(b *Band) {
	s.r = slices.Grow(s.r[:0], len(s.x))
	segment := 0
	for _, x := range s.x {
		for x > b.x[segment+1] {
			segment++
		}
		s.r = append(s.r, max(b.r[segment]+b.slope[segment]*(x-b.x[segment]), 0))
	}
	s.depths = slices.Grow(s.depths[:0], len(s.x))[:len(s.x)]
	s.view.Observe(s.x)
}

func (s *samples) appendTo(b *Band, i int) {
	response := s.r[i]
	if s.depths[i] != 0 {
		response *= math.Exp(-s.depths[i])
	}
	b.x = append(b.x, s.x[i])
	b.r = append(b.r, response)
}

// Behind returns the same spectra, seen through a medium.
func (l *Library) Behind(m *astro.Medium) *Library {
	dimmed := *l
	dimmed.medium = m
	return &dimmed
}

// Medium returns what the spectra are seen through, or nil.
func (l *Library) Medium() *astro.Medium { return l.medium }
