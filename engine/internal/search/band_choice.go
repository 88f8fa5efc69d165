package search

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// A bandChoice picks the bands of a screen. Its choice affects only how much a search
// can skip, never its answer.
type bandChoice struct {
	// rows has, for each band, its covariance with all bands and then each example's
	// residual, both given the bands chosen so far.
	rows  []float64
	scale []float64 // how the bands change with the luminosity
}

// choose appends count bands. Each is the one that adds most to the examples' chi2, as
// a share of the whole. The covariance is in units of the errors.
func (c *bandChoice) choose(bands []int, count int, p *Problem, covariance []float64, examples []Match) []int {
	n := len(p.Values)
	stride := n + len(examples)
	c.fill(p, covariance, examples)
	const spent = 1e-6 // a band with less variance left has been chosen
	for range count {
		next := -1
		most := 0.0
		for band := range n {
			row := c.rows[band*stride:][:stride]
			if gain := floats.Dot(row[n:], row[n:]) / row[band]; row[band] > spent && gain > most {
				next = band
				most = gain
			}
		}
		if next < 0 {
			break
		}
		bands = append(bands, next)
		chosen := c.rows[next*stride:][:stride]
		for band := range n {
			if row := c.rows[band*stride:][:stride]; band != next {
				floats.AddScaled(row, -row[next]/chosen[next], chosen)
			}
		}
		clear(chosen)
	}
	return bands
}

func (c *bandChoice) fill(p *Problem, covariance []float64, examples []Match) {
	n := len(p.Values)
	c.scale = c.scale[:0]
	for band, sigma := range p.Errors {
		change := 1.0
		if p.InFlux {
			change = p.Values[band]
		}
		c.scale = append(c.scale, change/sigma)
	}
	c.rows = c.rows[:0]
	for band := range n {
		c.rows = append(c.rows, covariance[band*n:][:n]...)
		// The luminosity is free, which is much like an error of a magnitude that all bands share.
		floats.AddScaled(c.rows[len(c.rows)-n:], c.scale[band], c.scale)
		for _, example := range examples {
			model := p.Columns[band].At(example.Slot)
			if p.InFlux {
				model *= example.scale
			} else {
				model += example.scale
			}
			c.rows = append(c.rows, (p.Values[band]-model)/(p.Errors[band]*math.Sqrt(1+example.Chi2)))
		}
	}
}
