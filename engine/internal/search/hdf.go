package search

import (
	"math"

	"github.com/photozsql/photozsql/engine/internal/kernel"
	"github.com/photozsql/photozsql/engine/internal/prior"
)

// hdfTables are the HDF prior in the form that its kernel takes.
type hdfTables struct {
	parameters [prior.Types]kernel.HDFParameters
	terms      [][]prior.Term // by template
	logZ       []float64
}

func newHDFTables(p *prior.HDF) *hdfTables {
	t := &hdfTables{}
	for kind, shape := range prior.Shapes {
		t.parameters[kind] = kernel.HDFParameters{Power: shape.Power, Scale: shape.Scale, Growth: shape.Growth, MaxDepth: prior.MaxDepth}
		for k, share := range prior.Shares {
			t.parameters[kind].Declines[k] = share.Decline
			t.parameters[kind].Floors[k] = math.Exp(-share.Decline * prior.MaxDepth)
		}
	}
	for template := range p.Blends {
		t.terms = append(t.terms, p.Terms(template))
	}
	for _, z := range p.Redshifts {
		t.logZ = append(t.logZ, math.Log(z))
	}
	return t
}

// An hdfQueue gathers models of one type from many leaves, so that the costly
// kernel runs on full blocks.
type hdfQueue struct {
	batch     kernel.HDFBatch
	redshifts [lanes]int32
	length    int
	_         [120]byte // keeps the next queue's blocks on whole cache lines
}

// queueFaint returns the models that are on the prior's plateau at all their
// luminosities, and queues the others.
func (s *Indexed) queueFaint(fit *kernel.Leaf, leaf int, models uint32) (bright uint32) {
	mags := s.referenceMagnitudes(fit, leaf)
	tables := s.weighting.Prior.hdf
	bright = models & kernel.Below(mags, prior.BrightEnd-s.steps.reach)
	for lane := range eachLane(models &^ bright) {
		z := s.layout.Redshift[leaf][lane]
		if math.IsNaN(mags[lane]) {
			continue
		}
		for _, term := range tables.terms[s.layout.Template[leaf][lane]] {
			q := &s.queues[term.Type]
			b := &q.batch
			at := uint(q.length) % lanes
			b.Excess[at] = fit.Chi2[lane] - s.best.Chi2
			b.Depth[at] = mags[lane] - prior.BrightEnd
			b.LogPower[at] = tables.parameters[term.Type].Power * tables.logZ[z]
			b.Base[at] = term.Base
			b.Shares[0][at] = term.Factors[0]
			b.Shares[1][at] = term.Factors[1]
			q.redshifts[at] = z
			q.length++
			if q.length == lanes {
				s.flushQueue(term.Type)
			}
		}
	}
	return bright
}

// flush adds the queued models to the sum.
func (s *Indexed) flush() {
	if s.queues == nil {
		return
	}
	for kind := range s.queues {
		if s.queues[kind].length > 0 {
			s.flushQueue(kind)
		}
	}
}

func (s *Indexed) flushQueue(kind int) {
	q := &s.queues[kind]
	q.batch.Weigh(&s.weighting.Prior.hdf.parameters[kind], s.steps.withShareGains())
	s.sum.addLanes(&q.redshifts, &q.batch.Weight, uint32(1<<q.length-1))
	q.length = 0
}
