package classify

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/photozsql/photozsql/engine"
	"github.com/photozsql/photozsql/internal/photoz/trained"
)

// A Source is photometry with a known class.
type Source struct {
	engine.Observation
	Class Class
	// Redshift matters for quasars. It and PointLike are NaN if they are unknown.
	Redshift, PointLike float64
}

// Options adjust Learn.
type Options struct {
	// Caution is the part of every prior that stays as it was, for sources unlike those seen.
	Caution float64
	// LeastError, in magnitudes, is a floor on the error that stars and quasars get in each band.
	LeastError float64
	// Familiarity is taken from the log evidence of every galaxy learnt from. Templates that were
	// trained on those very galaxies explain them better than they will explain new ones.
	Familiarity float64
}

// The options for sources like those learnt from, and for the preset, which must suit any survey.
var (
	ForOneSurvey = Options{Caution: 0.02, LeastError: 0.003, Familiarity: 1.5}
	ForAnySurvey = Options{Caution: 0.2, LeastError: 0.015}
)

// A Lesson is what was learnt.
type Lesson struct {
	Classes *trained.Classes
	// Doubts name the classes that had too few sources.
	Doubts []string

	corrections [classCount][][]float64
}

// The numbers of sources of a class from which its spectra are learnt.
const leastMembers, mostMembers = 20, 5000

// Learn improves the stars, the quasars and the shares of the Setup. Its galaxies stay as they are.
// The same input always gives the same result.
func (s *Setup) Learn(ctx context.Context, cache *engine.Cache, sources []Source, o Options) (*Lesson, error) {
	classes := *s.classes
	l := &Lesson{Classes: &classes}
	for _, k := range kinds {
		if err := l.learnClass(ctx, s, cache, k, thinned(ofClass(sources, k.class), mostMembers), o); err != nil {
			return nil, fmt.Errorf("learning the %ss: %w", k.class, err)
		}
	}
	learnt, err := s.With(&classes)
	if err != nil {
		return nil, err
	}
	all, err := learnt.judge(ctx, cache, thinned(sources, 4*mostMembers))
	if err != nil {
		return nil, err
	}
	for i := range all {
		if all[i].Class == Galaxy {
			all[i].logs[Galaxy] -= o.Familiarity
		}
	}
	classes.Shares = fitShares(s.classes, all, o.Caution)
	classes.PointLike = fitPointLike(s.classes, all)
	return l, nil
}

// With returns a Setup with the same galaxies, and other classes.
func (s *Setup) With(classes *trained.Classes) (*Setup, error) {
	return newSetup(s.configs[Galaxy], s.reference, classes)
}

func (l *Lesson) learnClass(ctx context.Context, s *Setup, cache *engine.Cache, k *kind, sources []Source, o Options) error {
	x := &mixture{kind: k, sample: s.newSample(k, sources), start: k.in(s.classes), places: k.knots.places(s.classes.Wavelengths)}
	if len(x.members) < leastMembers {
		l.Doubts = append(l.Doubts, fmt.Sprintf("only %d %ss are usable, and learning their spectra takes %d, so the preset's are kept", len(x.members), k.class, leastMembers))
		return nil
	}
	if err := x.learn(ctx, o.Caution); err != nil {
		return err
	}
	for _, spectrum := range x.spectra {
		for i, v := range spectrum {
			spectrum[i] = rounded(v)
		}
	}
	l.corrections[k.class] = x.corrections
	model := k.in(l.Classes)
	model.Spectra = x.spectra
	model.Prior = x.prior
	learnt, err := s.With(l.Classes)
	if err != nil {
		return err
	}
	model.OwnError, model.SmoothError, err = learnt.fitErrors(ctx, cache, k, thinned(sources, 1000), o.LeastError)
	return err
}

// fitErrors changes each of the two errors by ever smaller factors, while the evidence grows.
func (s *Setup) fitErrors(ctx context.Context, cache *engine.Cache, k *kind, sources []Source, least float64) (own, smooth float64, err error) {
	const largest = 0.5
	model := k.in(s.classes)
	best := [2]float64{max(model.OwnError, least), max(model.SmoothError, least)}
	most, err := s.totalEvidence(ctx, cache, k.class, sources, best)
	for factor := 1.6; factor > 1.1 && err == nil; {
		before := best
		for _, step := range [][2]float64{{factor, 1}, {1 / factor, 1}, {1, factor}, {1, 1 / factor}} {
			trial := [2]float64{min(max(best[0]*step[0], least), largest), min(max(best[1]*step[1], least), largest)}
			total, err := s.totalEvidence(ctx, cache, k.class, sources, trial)
			if err != nil {
				return 0, 0, err
			}
			if total > most {
				best = trial
				most = total
			}
		}
		if best == before {
			factor = math.Sqrt(factor)
		}
	}
	return rounded(best[0]), rounded(best[1]), err
}

// totalEvidence is that of the sources of a class, with a trial pair of own and smooth errors.
func (s *Setup) totalEvidence(ctx context.Context, cache *engine.Cache, class Class, sources []Source, trial [2]float64) (total float64, err error) {
	changed := *s
	r := s.configs[class].Refinements()
	r.Smooth.Magnitudes = trial[1]
	changed.ownErrors[class] = trial[0]
	changed.configs[class], err = s.configs[class].WithRefinements(r)
	if err != nil {
		return 0, err
	}
	c := changed.NewClassifier(cache)
	for i := range sources {
		e, _, err := c.evidence(ctx, class, &sources[i].Observation)
		if err != nil && !isFailure(err) {
			return 0, err
		}
		total += e.Log
	}
	return total, ctx.Err()
}

// judge leaves out the sources that cannot be fitted.
func (s *Setup) judge(ctx context.Context, cache *engine.Cache, sources []Source) (all []judged, err error) {
	c := s.NewClassifier(cache)
	for i := range sources {
		e, err := c.weigh(ctx, &sources[i].Observation)
		if err == nil {
			all = append(all, judged{e, &sources[i]})
		} else if !isFailure(err) {
			return nil, err
		}
	}
	return all, ctx.Err()
}

func isFailure(err error) bool {
	_, ok := errors.AsType[*engine.Failure](err)
	return ok
}

func ofClass(sources []Source, class Class) (chosen []Source) {
	for _, s := range sources {
		if s.Class == class {
			chosen = append(chosen, s)
		}
	}
	return chosen
}

// thinned takes at most so many sources, evenly.
func thinned(sources []Source, most int) (chosen []Source) {
	if len(sources) <= most {
		return sources
	}
	for i := range most {
		chosen = append(chosen, sources[i*len(sources)/most])
	}
	return chosen
}
