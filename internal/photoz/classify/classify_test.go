package classify_test

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"
	"gonum.org/v1/gonum/floats"

	"github.com/photozsql/photozsql/engine"
	"github.com/photozsql/photozsql/internal/photoz/classify"
	"github.com/photozsql/photozsql/internal/photoz/library"
	"github.com/photozsql/photozsql/internal/photoz/library/recipe"
	"github.com/photozsql/photozsql/internal/photoz/trained"
	"github.com/photozsql/photozsql/internal/testutil/librarytest"
)

var cache = engine.NewCache(0)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func setupFor(tb testing.TB, lib *library.Library, lastRedshift float64) *classify.Setup {
	models := engine.Models{Templates: librarytest.Templates(tb, lib, "440"), FluxMultiplier: 1, Redshifts: engine.Grid{From: 0.001, To: lastRedshift, Step: 0.01}, LuminositySteps: 11}
	return must(classify.NewSetup(tb.Context(), lib, must(engine.NewConfig().WithModels(models)), nil))
}

// usual has invented magnitudes, with the colours that such sources have in ugriz.
var usual = []struct {
	name       string
	class      classify.Class
	magnitudes []float64
	uError     float64
}{
	{"F star", classify.Star, []float64{18.95, 18.00, 17.72, 17.62, 17.60}, 0.03},
	{"G star", classify.Star, []float64{19.40, 18.00, 17.48, 17.30, 17.24}, 0.04},
	{"K star", classify.Star, []float64{21.20, 19.00, 18.05, 17.68, 17.48}, 0.12},
	{"M star", classify.Star, []float64{23.60, 21.00, 19.52, 18.55, 18.03}, 0.6},
	{"quasar", classify.Quasar, []float64{19.10, 19.00, 18.92, 18.72, 18.62}, 0.03},
	{"red galaxy", classify.Galaxy, []float64{20.10, 18.25, 17.30, 16.90, 16.55}, 0.08},
	{"blue galaxy", classify.Galaxy, []float64{19.00, 17.85, 17.30, 16.95, 16.75}, 0.04},
}

func observe(filters []*engine.Filter, i int) *engine.Observation {
	return &engine.Observation{Filters: filters, Values: usual[i].magnitudes, Errors: []float64{usual[i].uError, 0.02, 0.02, 0.02, 0.03}, Softening: 0.01}
}

func TestUsualSourcesAreRecognised(t *testing.T) {
	for name, open := range map[string]func(testing.TB) *library.Library{"built-in": librarytest.Builtin, "published": librarytest.Published} {
		t.Run(name, func(t *testing.T) {
			lib := open(t)
			c := setupFor(t, lib, 1).NewClassifier(cache)
			for i, source := range usual {
				for _, space := range []engine.Space{engine.Magnitudes, engine.Fluxes} {
					o := observe(librarytest.SDSS(t, lib), i)
					o.Fit = space
					r := must(c.Classify(t.Context(), o, math.NaN()))
					if r.Class != source.class || math.Abs(floats.Sum(r.Probabilities[:])-1) > 1e-12 {
						t.Errorf("%s: %+v", source.name, r)
					}
					if source.class == classify.Quasar && math.Abs(r.QuasarRedshift-1.9) > 0.25 {
						t.Errorf("the quasar is at z = %g", r.QuasarRedshift)
					}
				}
			}
		})
	}
}

func TestShapeMovesTheOdds(t *testing.T) {
	lib := librarytest.Builtin(t)
	c := setupFor(t, lib, 1).NewClassifier(cache)
	o := observe(librarytest.SDSS(t, lib), 1)
	odds := func(pointLike float64) float64 {
		p := must(c.Classify(t.Context(), o, pointLike)).Probabilities
		return p[classify.Star] / p[classify.Galaxy]
	}
	if unknown := odds(math.NaN()); odds(1) < 50*unknown || odds(0) > unknown/50 || math.Abs(odds(0.5)/unknown-1) > 1e-9 {
		t.Errorf("the odds of a star are %g, but %g for a point, %g if extended, and %g if either", unknown, odds(1), odds(0), odds(0.5))
	}
	_, err := c.Classify(t.Context(), o, 6)
	if failure, ok := errors.AsType[*engine.Failure](err); !ok || failure.Code != engine.CodeBadArgument {
		t.Errorf("a probability of 6: %v", err)
	}
}

// simulated observes some of a library's spectra, 0.03 mag apart from the truth, after a change to each band.
func simulated(r *rand.Rand, class classify.Class, spectra []recipe.Spectrum, filters []*engine.Filter, count int, shifts []float64) (sources []classify.Source) {
	for len(sources) < count {
		spectrum := spectra[r.IntN(len(spectra))]
		if spectrum.Share < map[classify.Class]float64{classify.Star: 5, classify.Quasar: 1}[class] {
			continue
		}
		s := classify.Source{Class: class, PointLike: math.NaN()}
		if class == classify.Quasar {
			s.Redshift = 0.5 + 1.5*r.Float64()
		}
		template := must(engine.NewTemplate("", must(engine.NewCurve(recipe.ClassWavelengths(), spectrum.Values))))
		reference, _ := template.Magnitude(filters[3], s.Redshift)
		s.Filters = filters
		s.Errors = slices.Repeat([]float64{0.03}, len(filters))
		for i, f := range filters {
			magnitude, _ := template.Magnitude(f, s.Redshift)
			s.Values = append(s.Values, magnitude-reference+19+0.03*r.NormFloat64())
			if shifts != nil {
				s.Values[i] += shifts[i]
			}
		}
		sources = append(sources, s)
	}
	return sources
}

// The published spectra are not those of the built-in classes, and neither has seen these filters.
func TestPublishedSpectraAreRecognisedInOtherFilters(t *testing.T) {
	published := librarytest.Published(t)
	for name, lib := range map[string]*library.Library{"published": published, "built-in": librarytest.Builtin(t)} {
		c := setupFor(t, lib, 1).NewClassifier(cache)
		for _, bands := range [][]string{
			{"LSST/u", "LSST/g", "LSST/r", "LSST/i", "LSST/z", "LSST/y"},
			{"KiDS/u", "KiDS/g", "KiDS/r", "KiDS/i", "KiDS/Z", "KiDS/Y", "KiDS/J", "KiDS/H", "KiDS/Ks"},
			{"DES/g", "DES/r", "DES/i", "DES/z", "WISE/W1", "WISE/W2"},
		} {
			r := rand.New(rand.NewPCG(1, 7))
			filters := librarytest.Filters(t, published, bands...)
			var score classify.Score
			sources := append(simulated(r, classify.Star, must(published.Stars()), filters, 100, nil), simulated(r, classify.Quasar, must(published.Quasars()), filters, 100, nil)...)
			if err := score.Add(t.Context(), c, sources); err != nil {
				t.Fatal(err)
			}
			t.Logf("%s, %s: %v", name, bands, &score)
			if score.Recognised(classify.Star) < 0.8 || score.Recognised(classify.Quasar) < 0.8 {
				t.Errorf("%s, %s: %v", name, bands, &score)
			}
		}
	}
}

func TestLearningFollowsASurveysOwnColours(t *testing.T) {
	lib := librarytest.Builtin(t)
	setup := setupFor(t, lib, 1)
	filters := librarytest.SDSS(t, lib)
	r := rand.New(rand.NewPCG(2, 7))
	shifts := []float64{0.25, -0.25, 0.25, -0.12, 0.25}
	sample := func() []classify.Source {
		return append(simulated(r, classify.Star, must(lib.Stars()), filters, 150, shifts), simulated(r, classify.Quasar, must(lib.Quasars()), filters, 150, shifts)...)
	}
	taught := sample()
	scored := sample()
	lesson := must(setup.Learn(t.Context(), cache, taught, classify.ForOneSurvey))
	var before, after classify.Score
	if err := errors.Join(before.Add(t.Context(), setup.NewClassifier(cache), scored), after.Add(t.Context(), must(setup.With(lesson.Classes)).NewClassifier(cache), scored)); err != nil {
		t.Fatal(err)
	}
	if after.Recognised(classify.Star) < max(0.9, before.Recognised(classify.Star)+0.1) || must(after.Quasars.Measure()).Outliers > must(before.Quasars.Measure()).Outliers-0.1 {
		t.Errorf("before: %v\nafter: %v", &before, &after)
	}
	few := must(setup.Learn(t.Context(), cache, taught[:160], classify.ForOneSurvey))
	if len(few.Doubts) != 1 || !cmp.Equal(few.Classes.Quasars, must(classify.Preset(lib)).Quasars) || !cmp.Equal(few.Classes.Stars, lesson.Classes.Stars) {
		t.Errorf("ten quasars must change nothing, and the same stars must teach the same: %v", few.Doubts)
	}
}

func TestDamagedClassesAreRefused(t *testing.T) {
	lib := librarytest.Builtin(t)
	setup := setupFor(t, lib, 1)
	for name, damage := range map[string]func(*trained.Classes){
		"no shares":        func(c *trained.Classes) { c.Shares = nil },
		"a share of zero":  func(c *trained.Classes) { c.Shares[1][2] = 0 },
		"magnitudes":       func(c *trained.Classes) { c.Magnitudes[1] = 40 },
		"no stars":         func(c *trained.Classes) { c.Stars.Spectra = nil },
		"a short spectrum": func(c *trained.Classes) { c.Quasars.Spectra[0] = []float64{1} },
		"a short prior":    func(c *trained.Classes) { c.Quasars.Prior.Populations = nil },
		"an error":         func(c *trained.Classes) { c.Stars.OwnError = -1 },
	} {
		classes := must(classify.Preset(lib))
		damage(classes)
		if _, err := setup.With(classes); err == nil {
			t.Errorf("%s: accepted", name)
		}
	}
}

// BenchmarkClassify compares with a summary under the preset, on the same sources.
func BenchmarkClassify(b *testing.B) {
	lib := librarytest.Published(b)
	setup := setupFor(b, lib, 1)
	var sources []*engine.Observation
	for i := range usual {
		sources = append(sources, observe(librarytest.SDSS(b, lib), i))
	}
	fitter := engine.NewFitter(setup.Galaxies(), cache)
	classifier := setup.NewClassifier(cache)
	must(classifier.Classify(b.Context(), sources[0], math.NaN()))
	b.Run("summary", func(b *testing.B) {
		for i := 0; b.Loop(); i++ {
			must(fitter.Summary(b.Context(), sources[i%len(sources)]))
		}
	})
	b.Run("summary and class", func(b *testing.B) {
		for i := 0; b.Loop(); i++ {
			must(fitter.Summary(b.Context(), sources[i%len(sources)]))
			must(classifier.ClassifyFitted(b.Context(), sources[i%len(sources)], math.NaN(), fitter))
		}
	})
}
