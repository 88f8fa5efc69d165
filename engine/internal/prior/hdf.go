package prior

import "math"

// The galaxy types of the HDF prior.
const (
	Elliptical = iota
	Spiral
	Irregular
	Types
)

// The HDF prior is constant outside these magnitudes. Depth is the magnitude,
// held within them, less BrightEnd.
const (
	BrightEnd = 20.0
	MaxDepth  = 12.0
)

// The sizes of the two template sets that the HDF prior knows.
const (
	BPZTemplates     = 71
	LePhareTemplates = 641
)

// A Shape is the redshift distribution z^Power exp(-(z/(Scale + Growth depth))^Power).
type Shape struct{ Power, Scale, Growth float64 }

// A Share is the fraction AtBrightEnd exp(-Decline depth) of all galaxies.
type Share struct{ AtBrightEnd, Decline float64 }

// The parameters of Benitez (2000), table 1. Irregulars have the remaining share.
var (
	Shapes = [Types]Shape{{2.46, 0.431, 0.091}, {1.81, 0.390, 0.0636}, {0.91, 0.063, 0.123}}
	Shares = [Irregular]Share{{0.35, 0.147}, {0.50, 0.450}}
)

// A Blend places a template between the galaxy type Type and the next.
type Blend struct {
	Type int
	Next float64 // the weight of the next type
}

// HDF is the prior that Benitez (2000) fitted to the Hubble Deep Field.
type HDF struct {
	Blends    []Blend        // by template
	Counts    [Types]float64 // among how many templates each type's share is divided
	Redshifts []float64

	shapeCeilings [][Types]float64 // by redshift
	shareCeilings []float64        // by template
}

// NewHDF returns the prior for the 641 LePhare or the 71 BPZ templates.
func NewHDF(lePhare bool, redshifts []float64) *HDF {
	p := &HDF{Redshifts: redshifts}
	if lePhare {
		p.Counts = [Types]float64{8, 114, 519}
		for kind, count := range p.Counts {
			for range int(count) {
				p.Blends = append(p.Blends, Blend{Type: kind})
			}
		}
	} else {
		p.Counts = [Types]float64{5, 20, 45}
		for t := range BPZTemplates {
			p.Blends = append(p.Blends, bpzBlend(t))
		}
	}
	p.findCeilings()
	return p
}

func bpzBlend(template int) Blend {
	switch {
	case template < 10:
		return Blend{Elliptical, float64(template) / 10}
	case template <= 20:
		return Blend{Type: Spiral}
	case template < 30:
		return Blend{Spiral, float64(template-20) / 10}
	}
	return Blend{Type: Irregular}
}

// findCeilings uses that shapes rise with depth, and that shares are monotonic.
func (p *HDF) findCeilings() {
	p.shapeCeilings = make([][Types]float64, len(p.Redshifts))
	for i, z := range p.Redshifts {
		for kind, shape := range Shapes {
			p.shapeCeilings[i][kind] = shape.log(z, MaxDepth)
		}
	}
	most := p.shares(0)
	most[Irregular] = p.shares(MaxDepth)[Irregular]
	for _, blend := range p.Blends {
		p.shareCeilings = append(p.shareCeilings, math.Log(blend.mix(&most)))
	}
}

// LogWeight implements Prior.
func (p *HDF) LogWeight(template, z int, mag float64) float64 {
	blend := p.Blends[template]
	depth := min(max(mag-BrightEnd, 0), MaxDepth)
	shape := Shapes[blend.Type].log(p.Redshifts[z], depth)
	if blend.Next > 0 && p.Redshifts[z] > 0 {
		next := Shapes[blend.Type+1].log(p.Redshifts[z], depth)
		top := max(shape, next)
		shape = top + math.Log((1-blend.Next)*math.Exp(shape-top)+blend.Next*math.Exp(next-top))
	}
	shares := p.shares(depth)
	return shape + math.Log(blend.mix(&shares))
}

// LogCeiling implements Prior.
func (p *HDF) LogCeiling(template, z int) float64 {
	blend := p.Blends[template]
	shape := p.shapeCeilings[z][blend.Type]
	if blend.Next > 0 {
		shape = max(shape, p.shapeCeilings[z][blend.Type+1])
	}
	return shape + p.shareCeilings[template]
}

// A Term is the part of a template's weight that has one type's shape. Its share
// is Base plus, for each of the two Shares, a factor times its decline with depth.
type Term struct {
	Type    int
	Base    float64
	Factors [Irregular]float64
}

// Terms returns the one or two terms whose sum is a template's weight.
func (p *HDF) Terms(template int) []Term {
	blend := p.Blends[template]
	var portions [Types + 1]float64
	portions[blend.Type] = 1 - blend.Next
	portions[blend.Type+1] = blend.Next
	base := portions[Irregular] / p.Counts[Irregular]
	var terms []Term
	for kind, portion := range portions {
		if portion == 0 {
			continue
		}
		term := Term{Type: kind, Base: portion * base}
		for k, share := range Shares {
			term.Factors[k] = portion * share.AtBrightEnd * (portions[k]/p.Counts[k] - base)
		}
		terms = append(terms, term)
	}
	return terms
}

// shares returns the share of one template of each type.
func (p *HDF) shares(depth float64) [Types]float64 {
	early := Shares[Elliptical].AtBrightEnd * math.Exp(-Shares[Elliptical].Decline*depth)
	spiral := Shares[Spiral].AtBrightEnd * math.Exp(-Shares[Spiral].Decline*depth)
	return [Types]float64{early / p.Counts[Elliptical], spiral / p.Counts[Spiral], (1 - early - spiral) / p.Counts[Irregular]}
}

func (b Blend) mix(values *[Types]float64) float64 {
	if b.Next == 0 {
		return values[b.Type]
	}
	return (1-b.Next)*values[b.Type] + b.Next*values[b.Type+1]
}

func (s Shape) log(z, depth float64) float64 {
	return s.Power*math.Log(z) - math.Exp(s.Power*math.Log(z/(s.Scale+s.Growth*depth)))
}
