package search

import (
	"slices"

	"github.com/photozsql/photozsql/engine/internal/kernel"
)

// tieLimit is the greatest chi2 that ties with the least. The margin is far above
// rounding, so every Method finds the same models within it.
func (p *Problem) tieLimit(least float64) float64 {
	if !p.BreakTies {
		return least
	}
	return least + 1e-5*(1+least/100)
}

// precedes orders models by redshift, and then by template.
func (p *Problem) precedes(a, b Match) bool {
	templateA, zA := p.Layout.Model(a.Slot)
	templateB, zB := p.Layout.Model(b.Slot)
	return zA < zB || zA == zB && templateA < templateB
}

// firstOfTies returns the first model that ties with the least.
func (r *Reference) firstOfTies(least Match) Match {
	first := least
	limit := r.problem.tieLimit(least.Chi2)
	for slot := range r.problem.Layout.Models {
		f := r.fit(slot)
		if m := (Match{slot, f.chi2, f.scale}); m.Chi2 < limit && r.problem.precedes(m, first) {
			first = m
		}
	}
	return first
}

// noteTies keeps the models of a leaf that could be the first to tie with the best.
// One that both follows another and fits worse never can, so few are kept.
func (s *Indexed) noteTies(fit *kernel.Leaf, leaf int) {
	beats := func(a, b Match) bool { return a.Chi2 <= b.Chi2 && !s.problem.precedes(b, a) }
	limit := s.problem.tieLimit(s.best.Chi2)
	for lane := range eachLane(kernel.Below(&fit.Chi2, limit)) {
		m := Match{leaf*lanes + lane, fit.Chi2[lane], s.trueScale(fit.Scale[lane])}
		if !slices.ContainsFunc(s.ties, func(kept Match) bool { return beats(kept, m) }) {
			s.ties = append(slices.DeleteFunc(s.ties, func(kept Match) bool { return kept.Chi2 >= limit || beats(m, kept) }), m)
		}
	}
}

func (s *Indexed) firstOfTies() Match {
	first := s.best
	limit := s.problem.tieLimit(s.best.Chi2)
	for _, m := range s.ties {
		if m.Chi2 < limit && s.problem.precedes(m, first) {
			first = m
		}
	}
	return first
}
