package index

import (
	"context"
	"math"
	"sync"

	"github.com/photozsql/photozsql/engine/internal/kernel"
	"github.com/photozsql/photozsql/engine/internal/parallel"
	"github.com/photozsql/photozsql/engine/internal/synth"
	"github.com/photozsql/photozsql/internal/physics"
)

// A Column is the photometry of every model in one band: the flux divided by
// the model's brightness, or -2.5 log10 of that. It is NaN where the model does
// not cover the band, and +Inf for the magnitude of no flux.
type Column struct {
	Leaves []kernel.Block
	// Centres and Radii give, for each branch, the range of the finite values under
	// each child. The centre is NaN if there are none.
	Centres, Radii []kernel.Block
	// Sketches has one for each leaf, if the palette is Sketched.
	Sketches []kernel.Sketch
	// Uncovered is the first template that fails to cover the band at some
	// redshift, or -1.
	Uncovered int
	// Empty says that no value is finite.
	Empty bool

	blocks    []kernel.Block // holds the three slices
	hugePages sync.Once
}

// ColumnBytes returns the size of a Column.
func (p *Palette) ColumnBytes(models int) int64 {
	leaves := int64(blocks(models))
	size := (leaves + 2*(leaves/(Lanes-1)+1)) * Lanes * 8
	if p.Sketched {
		size += leaves * Lanes
	}
	return size
}

// negligibleFlux, as a share of the model's brightness, counts as no flux. It
// keeps squares of fluxes far from underflow.
const negligibleFlux = 1e-60

// NewColumn computes the photometry of a band, on all cores.
func (l *Layout) NewColumn(ctx context.Context, band *synth.Band, inFlux bool) (*Column, error) {
	c := l.emptyColumn()
	templates := len(l.Library.Spectra)
	err := l.Library.Fluxes(ctx, band, l.Redshifts, func(z int, members []int, fluxes []float64) {
		slots := l.slots[z*templates:]
		for i, template := range members {
			slot := uint32(slots[template])
			c.Leaves[slot/Lanes][slot%Lanes] = fluxes[i]
		}
	})
	if err != nil {
		return nil, err
	}
	for slot := l.Models; slot < l.Leaves*Lanes; slot++ {
		c.Leaves[slot/Lanes][slot%Lanes] = math.NaN()
	}
	err = parallel.For(ctx, parallel.Workers(), l.Twigs, func(_, twig int) error {
		c.enclose(&l.Tree, twig, func(leaf int) span {
			return normalise(&c.Leaves[leaf], &l.Brightness[leaf], inFlux)
		})
		if l.Palette.Sketched {
			c.sketch(&l.Tree, twig)
		}
		return nil
	})
	for branch := l.Twigs; branch < l.Branches(); branch++ {
		c.enclose(&l.Tree, branch, c.spanOf)
	}
	c.Empty = true
	for root := l.FirstRoot; root < l.Branches(); root++ {
		c.Empty = c.Empty && c.spanOf(root) == emptySpan()
	}
	c.Uncovered = l.firstUncovered(band)
	return c, err
}

// emptyColumn starts each column at another place within a page. A leaf's bands would
// otherwise all compete for the same few lines of the processor's cache.
func (l *Layout) emptyColumn() *Column {
	const blocksPerPage = 16
	skipped := int(l.columns.Add(1) % blocksPerPage)
	if l.Leaves < blocksPerPage*Lanes {
		skipped = 0
	}
	c := &Column{blocks: make([]kernel.Block, skipped+l.Leaves+2*l.Branches())[skipped:]}
	c.Leaves = c.blocks[:l.Leaves]
	c.Centres = c.blocks[l.Leaves:][:l.Branches()]
	c.Radii = c.blocks[l.Leaves+l.Branches():]
	if l.Palette.Sketched {
		c.Sketches = make([]kernel.Sketch, l.Leaves)
	}
	return c
}

// UseHugePages spares a search of many columns from finding a new page for every block.
// It takes about as long as copying the column, once.
func (c *Column) UseHugePages() {
	c.hugePages.Do(func() { useHugePages(c.blocks) })
}

// At returns the value in a slot.
func (c *Column) At(slot int) float64 { return c.Leaves[slot/Lanes][slot%Lanes] }

func (l *Layout) firstUncovered(band *synth.Band) int {
	for t, s := range l.Library.Spectra {
		if !band.Covered(s.Wavelength, l.Redshifts[0]) || !band.Covered(s.Wavelength, l.Redshifts[len(l.Redshifts)-1]) {
			return t
		}
	}
	return -1
}

// A span is a range of values. It is empty if lo > hi.
type span struct{ lo, hi float64 }

func emptySpan() span { return span{math.MaxFloat64, -math.MaxFloat64} }

// include ignores NaN and +Inf.
func (s *span) include(v float64) {
	if v < s.lo {
		s.lo = v
	}
	if v > s.hi && v <= math.MaxFloat64 {
		s.hi = v
	}
}

func normalise(values, brightness *kernel.Block, inFlux bool) span {
	var fluxes kernel.Block
	for lane := range values {
		values[lane] /= brightness[lane]
		if values[lane] < negligibleFlux {
			values[lane] = 0
		}
	}
	if !inFlux {
		fluxes = *values
		kernel.Log(values, values)
		for lane := range values {
			values[lane] *= -physics.MagPerFlux
			if !(fluxes[lane] > 0) {
				values[lane] = 1 / fluxes[lane] // +Inf or NaN
			}
		}
	}
	s := emptySpan()
	for _, v := range values {
		s.include(v)
	}
	return s
}

func (c *Column) spanOf(branch int) span {
	s := emptySpan()
	for lane, centre := range &c.Centres[branch] {
		s.include(centre - c.Radii[branch][lane])
		s.include(centre + c.Radii[branch][lane])
	}
	return s
}

// enclose sets a branch's boxes from the spans of its children.
func (c *Column) enclose(t *Tree, branch int, spanOfChild func(child int) span) {
	const margin = 1e-12 // covers rounding in the bounds
	for lane := range Lanes {
		c.Centres[branch][lane] = math.NaN()
		if lane >= int(t.Children[branch]) {
			continue
		}
		if s := spanOfChild(int(t.FirstChild[branch]) + lane); s.lo <= s.hi {
			c.Centres[branch][lane] = (s.lo + s.hi) / 2
			c.Radii[branch][lane] = (s.hi-s.lo)/2 + margin*(math.Abs(s.lo)+math.Abs(s.hi))
		}
	}
}

func (c *Column) sketch(t *Tree, twig int) {
	for lane := range int(t.Children[twig]) {
		leaf := twig*Lanes + lane
		c.Sketches[leaf] = kernel.NewSketch(&c.Leaves[leaf], c.Centres[twig][lane], c.Radii[twig][lane])
	}
}
