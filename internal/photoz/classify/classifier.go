package classify

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/photozsql/photozsql/engine"
)

// A Classifier judges one source at a time. Give each goroutine its own.
type Classifier struct {
	setup    *Setup
	fitters  [classCount]*engine.Fitter
	softened engine.Observation
}

// NewClassifier takes its synthetic photometry from cache.
func (s *Setup) NewClassifier(cache *engine.Cache) *Classifier {
	c := &Classifier{setup: s}
	for class, cfg := range s.configs {
		c.fitters[class] = engine.NewFitter(cfg.WithReweighting(nil), cache) // it changes no evidence
	}
	return c
}

// Warnings lists the doubts about the last source, as the galaxies' fit has them.
func (c *Classifier) Warnings() []engine.Warning { return c.fitters[Galaxy].Warnings() }

// Classify compares the evidences. pointLike is 1 for a source that looks like a
// point, 0 for an extended one, a probability between them, or NaN if it is unknown.
// An *engine.Failure concerns this source alone.
func (c *Classifier) Classify(ctx context.Context, o *engine.Observation, pointLike float64) (Result, error) {
	if _, err := c.fitters[Galaxy].Posterior(ctx, o); err != nil {
		return Result{}, err
	}
	return c.ClassifyFitted(ctx, o, pointLike, c.fitters[Galaxy])
}

// ClassifyFitted spares a fit, if a Fitter of Setup.Galaxies has just found the posterior of o.
func (c *Classifier) ClassifyFitted(ctx context.Context, o *engine.Observation, pointLike float64, fitted *engine.Fitter) (Result, error) {
	if pointLike < 0 || pointLike > 1 {
		return Result{}, &engine.Failure{Code: engine.CodeBadArgument, Cause: "whether a source is point-like must be 0 to 1, or missing"}
	}
	galaxy, err := fitted.Evidence()
	if err != nil {
		return Result{}, err
	}
	e, err := c.weighOthers(ctx, o, galaxy)
	if err != nil {
		return Result{}, err
	}
	classes := c.setup.classes
	r := Result{Probabilities: e.probabilities(classes.Magnitudes, classes.Shares, classes.PointLike, pointLike), QuasarRedshift: e.quasarRedshift}
	r.Class = Class(floats.MaxIdx(r.Probabilities[:]))
	return r, nil
}

// evidences are those of one source.
type evidences struct {
	logs [classCount]float64
	// magnitude is that of the best galaxy, so that all classes have the same.
	magnitude      float64
	quasarRedshift float64
}

func (c *Classifier) weigh(ctx context.Context, o *engine.Observation) (evidences, error) {
	galaxy, _, err := c.evidence(ctx, Galaxy, o)
	if err != nil {
		return evidences{}, err
	}
	return c.weighOthers(ctx, o, galaxy)
}

func (c *Classifier) weighOthers(ctx context.Context, o *engine.Observation, galaxy engine.Evidence) (evidences, error) {
	e := evidences{magnitude: galaxy.Magnitude, quasarRedshift: math.NaN()}
	e.logs[Galaxy] = galaxy.Log
	for _, k := range kinds {
		found, posterior, err := c.evidence(ctx, k.class, o)
		if err != nil && !rulesOut(err) {
			return evidences{}, err
		}
		if err != nil {
			found.Log = math.Inf(-1)
		} else if k.class == Quasar {
			e.quasarRedshift = safestRedshift(c.setup.quasarRedshifts, posterior)
		}
		e.logs[k.class] = found.Log
	}
	return e, nil
}

func (c *Classifier) evidence(ctx context.Context, class Class, o *engine.Observation) (e engine.Evidence, posterior []float64, err error) {
	c.softened = *o
	if class != Galaxy {
		c.softened.Softening = math.Hypot(o.Softening, c.setup.ownErrors[class])
	}
	posterior, err = c.fitters[class].Posterior(ctx, &c.softened)
	if err != nil {
		return e, nil, err
	}
	e, err = c.fitters[class].Evidence()
	return e, posterior, err
}

// rulesOut says that a class has no model for a source which could be fitted as a galaxy.
func rulesOut(err error) bool {
	failure, ok := errors.AsType[*engine.Failure](err)
	return ok && (failure.Code == engine.CodeNoModel || failure.Code == engine.CodeExcluded || failure.Code == engine.CodeBadErrors)
}

func (e *evidences) probabilities(magnitudes []float64, shares, pointShares [][classCount]float64, pointLike float64) (p [classCount]float64) {
	at := locate(magnitudes, e.magnitude)
	most := slices.Max(e.logs[:])
	for class, log := range e.logs {
		p[class] = math.Exp(log-most) * at.mix(shares[at.below][class], shares[at.below+1][class])
		if !math.IsNaN(pointLike) {
			points := at.mix(pointShares[at.below][class], pointShares[at.below+1][class])
			p[class] *= pointLike*points + (1-pointLike)*(1-points)
		}
	}
	floats.Scale(1/floats.Sum(p[:]), p[:])
	return p
}

// A place lies a part of the way from one node of a table to the next.
type place struct {
	below int
	part  float64
}

// locate holds x within the nodes. NaN goes to the last.
func locate(nodes []float64, x float64) place {
	last := len(nodes) - 1
	if !(x < nodes[last]) {
		return place{last - 1, 1}
	}
	above, _ := slices.BinarySearch(nodes, x)
	below := max(above-1, 0)
	return place{below, max(x-nodes[below], 0) / (nodes[below+1] - nodes[below])}
}

func (p place) mix(below, above float64) float64 { return below + p.part*(above-below) }

// weightAt is the weight of a node in mix.
func (p place) weightAt(node int) float64 {
	switch node {
	case p.below:
		return 1 - p.part
	case p.below + 1:
		return p.part
	}
	return 0
}

// safestRedshift is the mean over the range of redshifts that holds most probability.
// A quasar's posterior has several peaks, and the highest is often a narrow one with little in it.
func safestRedshift(redshifts, posterior []float64) float64 {
	const span = 1.27 // in 1 + z
	var sum, moment, most, mean float64
	from := 0
	for to, p := range posterior {
		sum += p
		moment += p * redshifts[to]
		for ; (1+redshifts[from])*span < 1+redshifts[to]; from++ {
			sum -= posterior[from]
			moment -= posterior[from] * redshifts[from]
		}
		if sum > most {
			most = sum
			mean = moment / sum
		}
	}
	return mean
}
