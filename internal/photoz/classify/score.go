package classify

import (
	"context"
	"fmt"
	"math"
	"strings"

	"github.com/photozsql/photozsql/engine"
	"github.com/photozsql/photozsql/internal/photoz/score"
)

// A Score compares verdicts with known classes.
type Score struct {
	// Counts are by known class, then by verdict. Failed sources have no verdict.
	Counts [classCount][classCount]int
	Failed [classCount]int
	// Quasars are all those of known redshift, whatever the verdict.
	Quasars score.Sample
}

// Add classifies sources, and counts the results.
func (s *Score) Add(ctx context.Context, c *Classifier, sources []Source) error {
	for i := range sources {
		source := &sources[i]
		r, err := c.Classify(ctx, &source.Observation, source.PointLike)
		switch {
		case isFailure(err):
			s.Failed[source.Class]++
			r.QuasarRedshift = math.NaN()
		case err != nil:
			return err
		default:
			s.Counts[source.Class][r.Class]++
		}
		if source.Class == Quasar && source.Redshift > 0 {
			s.addQuasar(source.Redshift, r.QuasarRedshift)
		}
	}
	return nil
}

func (s *Score) addQuasar(known, estimate float64) {
	if math.IsNaN(estimate) {
		s.Quasars.Failed++
		return
	}
	s.Quasars.Spec = append(s.Quasars.Spec, known)
	s.Quasars.Phot = append(s.Quasars.Phot, estimate)
}

// Known is the number of sources of a class.
func (s *Score) Known(class Class) int {
	row := s.Counts[class]
	return row[Galaxy] + row[Star] + row[Quasar] + s.Failed[class]
}

// Recognised is the share of a class that was taken for it.
func (s *Score) Recognised(class Class) float64 {
	return float64(s.Counts[class][class]) / float64(s.Known(class))
}

// Purity is the share of the verdicts for a class that are right.
func (s *Score) Purity(class Class) float64 {
	return float64(s.Counts[class][class]) / float64(s.Counts[Galaxy][class]+s.Counts[Star][class]+s.Counts[Quasar][class])
}

func (s *Score) String() string {
	var parts []string
	for class, plural := range [classCount]string{"galaxies", "stars", "quasars"} {
		if known := s.Known(Class(class)); known > 0 {
			parts = append(parts, fmt.Sprintf("%.1f%% of %d %s", 100*s.Recognised(Class(class)), known, plural))
		}
	}
	text := "recognised " + strings.Join(parts, ", ")
	if m, err := s.Quasars.Measure(); err == nil {
		text += fmt.Sprintf("; quasars' redshifts: sigma_NMAD %.3f, outliers %.1f%%", m.SigmaNMAD, 100*m.Outliers)
	}
	return text
}

// HeldOut scores each of some folds of the sources, after learning from the others.
func (s *Setup) HeldOut(ctx context.Context, cache *engine.Cache, sources []Source, o Options, folds int) (*Score, error) {
	total := new(Score)
	for fold := range folds {
		var taught, scored []Source
		for i, source := range sources {
			if i%folds == fold {
				scored = append(scored, source)
			} else {
				taught = append(taught, source)
			}
		}
		lesson, err := s.Learn(ctx, cache, taught, o)
		if err != nil {
			return nil, err
		}
		learnt, err := s.With(lesson.Classes)
		if err != nil {
			return nil, err
		}
		if err := total.Add(ctx, learnt.NewClassifier(cache), scored); err != nil {
			return nil, err
		}
	}
	return total, nil
}
