package search

import "github.com/photozsql/photozsql/engine/internal/kernel"

// A sketcher is the part of Indexed that tightens the bounds of leaves. That must be done as
// their twig is opened, before the cut is known. A wrong guess at the cut costs only time.
type sketcher struct {
	sketched bool
	// wanted gives the excess over the best chi2 up to which models will probably be needed.
	wanted Widening
}

// ManyBands is where the deep palette starts to pay. With fewer, a fit costs little more than a sketch.
const ManyBands = 12

func sketchesPay(p *Problem) bool {
	return p.Smooth != nil && p.Layout.Palette.Sketched && len(p.Columns) >= ManyBands && len(p.Columns) <= kernel.MostSketchedBands
}

// wantPosterior takes the widening that is still to come.
func (s *sketcher) wantPosterior(w Widening) {
	const usualExcess = 45
	if w == (Widening{}) {
		w.Constant = 1
	}
	s.wanted = Widening{Constant: usualExcess * w.Constant, PerChi2: usualExcess * w.PerChi2}
}

// tighten leaves out a leaf whose centre is within the cut, since its bound will be too.
func (s *Indexed) tighten(bounds, centres *kernel.Block, twig int, leaves uint32) {
	if s.best.Slot >= 0 {
		cut := s.best.Chi2 + s.wanted.Constant + s.wanted.PerChi2*s.best.Chi2
		leaves &= kernel.Below(bounds, cut) &^ kernel.Below(centres, cut)
	}
	s.query.Tighten(bounds, twig, leaves)
}
