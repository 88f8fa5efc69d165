package local

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

// A witness is a galaxy that neither the templates nor a network has seen. It keeps
// the grid points at which either density is above the floor, and that of its redshift.
type witness struct {
	trust  float64
	points []point
	truth  int     // among the points
	part   float64 // of that point's cell, which lies below the redshift
}

// A point has the two logs above the floor.
type point struct{ templates, networks, width float32 }

func (c *Correction) witnesses(examples []Example, a axis) (all []witness) {
	s := new(scratch)
	for _, e := range examples {
		target := math.Log1p(e.Redshift)
		if e.Posterior == nil || target > a.points[len(a.points)-1] || target < a.points[0] {
			continue
		}
		w := witness{trust: Blind([]Correction{*c}, e.Fold)[0].estimate(s, e.Bands, a)}
		if w.trust == 0 {
			continue
		}
		truth, _ := slices.BinarySearch(a.points, target)
		if truth > 0 && target-a.points[truth-1] < a.points[truth]-target {
			truth--
		}
		w.part = 0.5 + (target-a.points[truth])/a.widths[truth]
		for i, probability := range e.Posterior {
			density := probability / a.widths[i]
			if i == truth {
				w.truth = len(w.points)
			} else if max(density, s.density[i]) < networksFloor {
				continue
			}
			templates, networks := logsAboveFloors(density, s.density[i])
			w.points = append(w.points, point{float32(templates), float32(networks), float32(a.widths[i])})
		}
		all = append(all, w)
	}
	return all
}

// judge returns the log of the pooled probability of the true redshift, and the probability below it.
func (w *witness) judge(powers Powers) (logLikelihood, below float64) {
	p := powers.at(w.trust)
	var total, truth float64
	for i, at := range w.points {
		weight := float64(at.width) * math.Exp(p.Templates*float64(at.templates)+p.Networks*float64(at.networks))
		if i == w.truth {
			truth = weight
			below = total + w.part*weight
		}
		total += weight
	}
	return math.Log(truth / total), below / total
}

// scores returns each witness's log likelihood, and the share that lie within their 68% intervals.
func scores(witnesses []witness, p Powers) (logLikelihoods []float64, covered float64) {
	for i := range witnesses {
		log, below := witnesses[i].judge(p)
		logLikelihoods = append(logLikelihoods, log)
		if below >= 0.16 && below <= 0.84 {
			covered++
		}
	}
	return logLikelihoods, covered / float64(len(witnesses))
}

// choosePowers reports whether the networks raise the witnesses' likelihood by two standard errors.
func (c *Correction) choosePowers(examples []Example, a axis) bool {
	const leastWitnesses = 50
	witnesses := c.witnesses(examples, a)
	if len(witnesses) < leastWitnesses {
		return false
	}
	c.Powers = honestPowers(witnesses, networksShare(witnesses))
	gains, _ := scores(witnesses, c.Powers)
	alone, _ := scores(witnesses, Powers{Templates: 1})
	floats.Sub(gains, alone)
	gain, deviation := stat.MeanStdDev(gains, nil)
	return gain > 2*stat.StdErr(deviation, float64(len(gains)))
}

// networksShare is a tenth more than the likeliest, because a witness judges one
// network, and the mean of all is better.
func networksShare(witnesses []witness) float64 {
	var totals [9]float64
	for tenths := range totals {
		share := float64(tenths) / 10
		logLikelihoods, _ := scores(witnesses, Powers{1 - share, share})
		totals[tenths] = floats.Sum(logLikelihoods)
	}
	return float64(floats.MaxIdx(totals[:])+1) / 10
}

// honestPowers finds the sum of the powers at which 68% intervals hold 68% of the redshifts.
func honestPowers(witnesses []witness, share float64) (p Powers) {
	const halvings = 6
	low := 0.6
	high := 1.8
	for range halvings {
		sum := (low + high) / 2
		p = Powers{sum * (1 - share), sum * share}
		if _, covered := scores(witnesses, p); covered < 0.68 {
			high = sum
		} else {
			low = sum
		}
	}
	return p
}
