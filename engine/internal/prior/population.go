package prior

import (
	"math"
	"slices"
)

// A Spread is a template's share of the galaxies of one magnitude, and their
// distribution in ln z: Student's t with 7 degrees of freedom.
type Spread struct{ Share, Centre, InverseWidth float64 }

// studentPeak is the density of that t distribution at its centre.
const studentPeak = 0.38499145083226738

// A Student is a Spread in the form that is quickest to evaluate.
type Student struct{ height, centre, curvature float64 }

func (s Spread) student() Student {
	return Student{height: studentPeak * s.Share * s.InverseWidth, centre: s.Centre, curvature: s.InverseWidth * s.InverseWidth * (1.0 / 7)}
}

// Density is the share for each unit of ln z.
func (s *Student) Density(logZ float64) float64 {
	x := logZ - s.centre
	q := 1 + x*x*s.curvature
	q *= q
	return s.height / (q * q)
}

// A Cell is a point of the redshift grid, with its extent in ln z.
type Cell struct{ LogZ, Width float64 }

// Population is a prior on template and redshift, given one magnitude for the galaxy.
type Population struct {
	Magnitudes []float64  // ascending, at least two
	Spreads    [][]Spread // by magnitude, then template
	Cells      []Cell
}

// NewCells gives each redshift half the distance between its neighbours. A
// redshift of zero has no weight.
func NewCells(redshifts []float64) []Cell {
	cells := make([]Cell, len(redshifts))
	for i, z := range redshifts {
		below := max(i-1, 0)
		above := min(i+1, len(redshifts)-1)
		switch {
		case z == 0:
		case below == above:
			cells[i] = Cell{math.Log(z), 1}
		default:
			cells[i] = Cell{math.Log(z), (redshifts[above] - redshifts[below]) / float64(above-below) / z}
		}
	}
	return cells
}

// Condition sets c to the prior at a magnitude, and returns the interval that holds it.
func (p *Population) Condition(c *Conditioned, mag float64) (interval int) {
	last := len(p.Magnitudes) - 1
	if !(mag < p.Magnitudes[last]) { // also a model with no flux
		mag = p.Magnitudes[last]
	}
	above, _ := slices.BinarySearch(p.Magnitudes, mag)
	interval = max(above-1, 0)
	t := max(mag-p.Magnitudes[interval], 0) / (p.Magnitudes[interval+1] - p.Magnitudes[interval])
	bright := p.Spreads[interval]
	faint := p.Spreads[interval+1]
	students := slices.Grow(c.Students[:0], len(bright))[:len(bright)]
	for i := range students {
		a := &bright[i]
		b := &faint[i]
		students[i] = Spread{(1-t)*a.Share + t*b.Share, (1-t)*a.Centre + t*b.Centre, (1-t)*a.InverseWidth + t*b.InverseWidth}.student()
	}
	c.Cells = p.Cells
	c.Students = students
	return interval
}

// Ceiling is at least the weight of a model at any magnitude in an interval.
func (p *Population) Ceiling(interval, template, z int) float64 {
	a := &p.Spreads[interval][template]
	b := &p.Spreads[interval+1][template]
	cell := p.Cells[z]
	widest := Spread{
		Share:        max(a.Share, b.Share),
		Centre:       min(max(cell.LogZ, min(a.Centre, b.Centre)), max(a.Centre, b.Centre)),
		InverseWidth: min(a.InverseWidth, b.InverseWidth),
	}
	student := widest.student()
	return student.Density(cell.LogZ) * cell.Width * max(a.InverseWidth, b.InverseWidth) / widest.InverseWidth
}

// Conditioned is a Population at one magnitude.
type Conditioned struct {
	Students []Student
	Cells    []Cell
}

// LogWeight implements Prior.
func (c *Conditioned) LogWeight(template, z int, _ float64) float64 { return c.LogCeiling(template, z) }

// LogCeiling implements Prior.
func (c *Conditioned) LogCeiling(template, z int) float64 {
	return math.Log(c.Students[template].Density(c.Cells[z].LogZ) * c.Cells[z].Width)
}
