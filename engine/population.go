package engine

import (
	"fmt"
	"math"
	"slices"

	"github.com/photozsql/photozsql/engine/internal/prior"
)

// PopulationPrior is the probability of template and redshift, given a galaxy's
// magnitude, for any set of templates. At each magnitude it is normalised over
// templates and all redshifts, so it means the same on any grid.
//
// The magnitude is that of the maximum-likelihood model in Reference, which
// therefore need not be observed.
type PopulationPrior struct {
	Reference *Filter
	// Magnitudes are 2 to 64 AB magnitudes in ascending order. The prior is
	// interpolated between them, and constant beyond.
	Magnitudes []float64
	// Populations are by template, and then by magnitude.
	Populations [][]Population
}

// A Population describes the galaxies of one template and magnitude. Their
// ln(z/Median)/Width follows Student's t distribution with 7 degrees of freedom.
type Population struct {
	// Share is their number, on any scale that is common to the magnitude.
	Share         float64
	Median, Width float64
}

const maxPriorMagnitudes = 64

func (p PopulationPrior) bind(m *modelSet) (*boundPrior, error) {
	if err := p.checkShape(len(m.Templates)); err != nil {
		return nil, err
	}
	if err := m.checkReference(p.Reference); err != nil {
		return nil, err
	}
	p = p.clone()
	function := &prior.Population{Magnitudes: p.Magnitudes, Cells: prior.NewCells(m.redshifts)}
	content := []float64(nil)
	for i, mag := range p.Magnitudes {
		spreads, err := p.spreadsAt(i)
		if err != nil {
			return nil, fmt.Errorf("the prior at magnitude %g: %w", mag, err)
		}
		function.Spreads = append(function.Spreads, spreads)
		for _, s := range spreads {
			content = append(content, s.Share, s.Centre, s.InverseWidth)
		}
	}
	return &boundPrior{source: p, population: function, reference: p.Reference, key: keyOf("population", p.Magnitudes, content)}, nil
}

func (p PopulationPrior) checkShape(templates int) error {
	if n := len(p.Magnitudes); n < 2 || n > maxPriorMagnitudes {
		return fmt.Errorf("the prior needs 2 to %d magnitudes, not %d", maxPriorMagnitudes, n)
	}
	for i, mag := range p.Magnitudes {
		if !(math.Abs(mag) <= maxOffset) || i > 0 && mag <= p.Magnitudes[i-1] {
			return fmt.Errorf("the prior's magnitudes must ascend, within %d of zero; number %d is %g", maxOffset, i+1, mag)
		}
	}
	if len(p.Populations) != templates || slices.ContainsFunc(p.Populations, func(row []Population) bool { return len(row) != len(p.Magnitudes) }) {
		return fmt.Errorf("the prior needs a population for each of %d templates at each of %d magnitudes", templates, len(p.Magnitudes))
	}
	return nil
}

func (p PopulationPrior) spreadsAt(i int) (spreads []prior.Spread, err error) {
	const narrowest, widest = 1e-3, 100
	var total float64
	for template, row := range p.Populations {
		at := row[i]
		if !(at.Share >= 0 && positive(at.Median) && at.Width >= narrowest && at.Width <= widest) {
			return nil, fmt.Errorf("template %d needs a share of 0 or more, a positive median and a width of %g to %d, not %+v", template+1, narrowest, widest, at)
		}
		total += at.Share
	}
	if !positive(total) {
		return nil, fmt.Errorf("the shares add up to %g", total)
	}
	for _, row := range p.Populations {
		spreads = append(spreads, prior.Spread{Share: row[i].Share / total, Centre: math.Log(row[i].Median), InverseWidth: 1 / row[i].Width})
	}
	return spreads, nil
}

func (p PopulationPrior) clone() PopulationPrior {
	p.Magnitudes = slices.Clone(p.Magnitudes)
	p.Populations = slices.Clone(p.Populations)
	for i, row := range p.Populations {
		p.Populations[i] = slices.Clone(row)
	}
	return p
}
