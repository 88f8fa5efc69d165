package calibrate

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/photozsql/photozsql/engine/internal/kernel"
	"github.com/photozsql/photozsql/engine/internal/synth"
	"github.com/photozsql/photozsql/internal/physics"
)

// A shell is galaxies so close in redshift that they share their models, which
// are computed at their mean redshift.
type shell struct {
	redshift float64
	galaxies []*Galaxy
	models   map[int][]kernel.Block // by band, then template
}

const (
	// thinnestShell, in ln(1+z), moves a broad-band magnitude by well under 0.001.
	thinnestShell = 2e-4
	// modelBudget is the memory past which shells are made thicker.
	modelBudget = 512 << 20
)

func (p *Problem) blocks() int { return (len(p.Library.Spectra) + kernel.Lanes - 1) / kernel.Lanes }

// shells groups the galaxies and computes their models.
func (p *Problem) shells(ctx context.Context) ([]shell, error) {
	galaxies := make([]*Galaxy, len(p.Galaxies))
	for i := range galaxies {
		galaxies[i] = &p.Galaxies[i]
	}
	slices.SortStableFunc(galaxies, func(a, b *Galaxy) int { return cmp.Compare(a.Redshift, b.Redshift) })
	shells, tables := group(galaxies, thinnestShell)
	for width := 2 * thinnestShell; tables*p.blocks() > modelBudget/(8*kernel.Lanes) && len(shells) > 1; width *= 2 {
		shells, tables = group(galaxies, width)
	}
	for band := range p.Bands {
		if err := p.fill(ctx, shells, band); err != nil {
			return nil, err
		}
	}
	return shells, nil
}

// group takes galaxies in order of redshift. It also counts the pairs of shell and band.
func group(galaxies []*Galaxy, width float64) (shells []shell, tables int) {
	for len(galaxies) > 0 {
		first := galaxies[0].Redshift
		s := shell{models: map[int][]kernel.Block{}}
		n := 0
		for ; n < len(galaxies) && galaxies[n].Redshift <= first+width*(1+first); n++ {
			s.redshift += galaxies[n].Redshift - first
			for _, band := range galaxies[n].Bands {
				s.models[band] = nil
			}
		}
		s.redshift = first + s.redshift/float64(n)
		s.galaxies = galaxies[:n]
		galaxies = galaxies[n:]
		shells = append(shells, s)
		tables = tables + len(s.models)
	}
	return shells, tables
}

func (p *Problem) fill(ctx context.Context, shells []shell, band int) error {
	var redshifts []float64
	var tables [][]kernel.Block
	for _, s := range shells {
		if _, needed := s.models[band]; needed {
			s.models[band] = make([]kernel.Block, p.blocks())
			for lane := range kernel.Lanes {
				s.models[band][p.blocks()-1][lane] = math.NaN()
			}
			redshifts = append(redshifts, s.redshift)
			tables = append(tables, s.models[band])
		}
	}
	return p.Library.Fluxes(ctx, p.Bands[band], redshifts, func(z int, templates []int, fluxes []float64) {
		for i, t := range templates {
			value := fluxes[i]
			if !p.InFlux {
				value = -physics.MagPerFlux * math.Log(value)
			}
			tables[z][t/kernel.Lanes][t%kernel.Lanes] = value
		}
	})
}

// A Problem is a training set.
type Problem struct {
	Library  *synth.Library
	Bands    []*synth.Band
	Galaxies []Galaxy
	InFlux   bool
}

// A Galaxy is photometry, in the space of the fit, at a known redshift.
type Galaxy struct {
	Redshift       float64
	Bands          []int // indices in Problem.Bands
	Values, Errors []float64
}
