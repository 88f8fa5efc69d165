package search

import (
	"math"
	"sort"

	"github.com/photozsql/photozsql/engine/internal/kernel"
	"github.com/photozsql/photozsql/engine/internal/prior"
	"github.com/photozsql/photozsql/internal/physics"
)

// A weigher is the part of Indexed that adds models to a posterior.
type weigher struct {
	weighting   *Weighting
	conditioner conditioner
	sum         logSum
	// inLogs weighs one model at a time, with no limit on how small weights are.
	inLogs bool
	steps  luminositySteps

	models          [batchSize]uint32
	weights         *[batchSize]kernel.Block
	queues          *[prior.Types]hdfQueue
	zero, temporary *kernel.Block
}

// batchSize is the number of leaves that are weighed together.
const batchSize = 16

// newWeigher allocates each block apart, which aligns it to a cache line.
func newWeigher() weigher {
	return weigher{zero: new(kernel.Block), temporary: new(kernel.Block), weights: new([batchSize]kernel.Block)}
}

func (s *Indexed) startWeighing(w *Weighting, p []float64, inLogs bool) {
	s.weighting = w
	s.sum = newLogSum(p)
	s.inLogs = true
	if w.Luminosities != nil {
		s.steps.total = float64(len(w.Luminosities))
		return
	}
	s.steps.reset(s.problem, w, s.query.Signal, s.best.Chi2)
	if inLogs || s.steps.tooWide {
		return
	}
	s.inLogs = false
	s.sum.shift = -s.best.Chi2 / 2
	if w.Prior != nil && w.Prior.hdf != nil && s.queues == nil {
		s.queues = new([prior.Types]hdfQueue)
	}
}

// weighBatch adds the lanes s.models[i] of each leaves[i], fitted in fits[i], to the sum.
func (s *Indexed) weighBatch(fits []kernel.Leaf, leaves []int) {
	conditioned := s.weighting.Prior != nil && s.weighting.Prior.conditioned != nil
	var occupied uint32
	for i, models := range s.models[:len(leaves)] {
		occupied |= uint32((uint64(models)+math.MaxUint32)>>lanes) << i // 1 unless empty, with no branch
	}
	for i := range eachLane(occupied) {
		kernel.PrefetchLabels(&s.layout.Redshift[leaves[i]])
		if conditioned {
			kernel.PrefetchLabels(&s.layout.Template[leaves[i]])
		}
		logPrior := s.zero
		if s.weighting.Prior != nil && !conditioned {
			logPrior = &s.weighting.Prior.plateau[leaves[i]]
		}
		if s.weighting.Prior != nil && !conditioned || s.inLogs {
			s.models[i] = s.weighOffPlateau(&fits[i], leaves[i], s.models[i])
			if s.models[i] == 0 {
				continue
			}
		}
		kernel.Likelihood(&s.weights[i], &fits[i].Chi2, logPrior, s.best.Chi2, s.steps.merged)
	}
	for i := range eachLane(occupied) {
		if conditioned {
			s.addWithPopulation(&s.weights[i], leaves[i], s.models[i])
		} else {
			s.sum.addLanes(&s.layout.Redshift[leaves[i]], &s.weights[i], s.models[i])
		}
	}
}

// weighOffPlateau adds the models that need more than the likelihood kernel, and
// returns the others.
func (s *Indexed) weighOffPlateau(fit *kernel.Leaf, leaf int, models uint32) uint32 {
	var oneByOne uint32
	switch prior := s.weighting.Prior; {
	case prior == nil || s.weighting.Luminosities != nil:
	case prior.limits != nil:
		models, oneByOne = s.applyLimits(fit, leaf, models)
	case prior.hdf != nil && !s.inLogs:
		models = s.queueFaint(fit, leaf, models)
	}
	if s.inLogs {
		oneByOne |= models
		models = 0
	}
	for lane := range eachLane(oneByOne) {
		s.weighModel(fit, leaf, lane)
	}
	return models
}

// referenceMagnitudes returns the models' magnitudes in the prior's filter, at
// their best luminosity.
func (s *Indexed) referenceMagnitudes(fit *kernel.Leaf, leaf int) *kernel.Block {
	mags := s.temporary
	reference := &s.weighting.Reference.Leaves[leaf]
	if s.problem.InFlux {
		kernel.Log(mags, &fit.Scale)
		kernel.AddScaled(mags, reference, mags, -1/physics.FluxPerMag, abMagnitude(s.query.Pivot))
	} else {
		kernel.AddScaled(mags, reference, &fit.Scale, -1, s.query.Pivot)
	}
	return mags
}

// applyLimits returns the models that a limit on magnitude allows at all their
// luminosities, and those that it allows at some.
func (s *Indexed) applyLimits(fit *kernel.Leaf, leaf int, models uint32) (all, some uint32) {
	mags := s.referenceMagnitudes(fit, leaf)
	for lane := range eachLane(models) {
		switch limit := s.weighting.Prior.limits[s.layout.Redshift[leaf][lane]]; {
		case mags[lane]-s.steps.reach > limit:
			all |= 1 << lane
		case mags[lane]+s.steps.reach > limit:
			some |= 1 << lane
		}
	}
	return all, some
}

// weighModel adds one model. It goes outwards from the best luminosity, and stops
// where the rest is too little to change the sum.
func (s *Indexed) weighModel(fit *kernel.Leaf, leaf, lane int) {
	p := s.problem
	w := s.weighting
	slot := leaf*lanes + lane
	f := modelFit{chi2: fit.Chi2[lane], scale: s.trueScale(fit.Scale[lane]), curvature: s.query.Curvature(fit, lane)}
	count := w.luminosityCount()
	middle := count / 2
	if w.Luminosities != nil {
		middle = sort.SearchFloat64s(w.Luminosities, p.Luminosity(Match{Slot: slot, scale: f.scale}))
	}
	ceiling := s.logCeiling(leaf)
	z := int(s.layout.Redshift[leaf][lane])
	for _, direction := range [2]int{-1, 1} {
		for k := middle + min(direction, 0); k >= 0 && k < count; k += direction {
			scale := p.scaleAt(w, s.steps.offsets, slot, f, k)
			logLikelihood := f.logLikelihood(scale)
			if s.sum.isNegligible(logLikelihood + ceiling) {
				break
			}
			s.sum.add(z, logLikelihood+p.logPrior(w, slot, scale))
		}
	}
}
