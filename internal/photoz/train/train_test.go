package train_test

import (
	"bytes"
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/photozsql/photozsql/engine"
	"github.com/photozsql/photozsql/internal/photoz/score"
	"github.com/photozsql/photozsql/internal/photoz/train"
	"github.com/photozsql/photozsql/internal/photoz/trained"
	"github.com/photozsql/photozsql/internal/testutil/librarytest"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// A world has simulated galaxies whose spectra differ from the templates by a bump.
type world struct {
	config    *engine.Config
	truths    []*engine.Template
	filters   []*engine.Filter
	reference *engine.Filter
	random    *rand.Rand
}

func newWorld(t *testing.T, bump float64) world {
	lib := librarytest.Builtin(t)
	templates := librarytest.Templates(t, lib, "440,460,480")
	w := world{filters: librarytest.SDSS(t, lib), reference: librarytest.Filters(t, lib, "54")[0], random: rand.New(rand.NewPCG(3, 4))}
	w.config = must(engine.NewConfig().WithModels(engine.Models{Templates: templates, FluxMultiplier: 1, Redshifts: engine.Grid{To: 1, Step: 0.005}, LuminositySteps: 1}))
	for _, template := range templates {
		wavelengths, values := template.Curve().Wavelengths(), template.Curve().Values()
		for i, wavelength := range wavelengths {
			x := math.Log(wavelength/4700) / 0.15
			values[i] *= 1 + bump*math.Exp(-x*x/2)
		}
		w.truths = append(w.truths, must(engine.NewTemplate("truth", must(engine.NewCurve(wavelengths, values)))))
	}
	return w
}

// draw adds offsets and noise of 0.02 magnitudes, but states half that error.
func (w world) draw(n int, filters []*engine.Filter, offsets ...float64) []train.Galaxy {
	galaxies := make([]train.Galaxy, n)
	for i := range galaxies {
		g, truth, magnitude := &galaxies[i], w.truths[w.random.IntN(len(w.truths))], 18+3*w.random.Float64()
		g.Filters, g.Redshift = filters, min(0.25*math.Exp(0.3*(magnitude-19.5)+0.3*w.random.NormFloat64()), 0.95)
		reference, _ := truth.Magnitude(w.reference, g.Redshift)
		for band, f := range filters {
			m, _ := truth.Magnitude(f, g.Redshift)
			if offsets != nil {
				m += offsets[band]
			}
			g.Values, g.Errors = append(g.Values, m-reference+magnitude+0.02*w.random.NormFloat64()), append(g.Errors, 0.01)
		}
	}
	return galaxies
}

func (w world) score(t *testing.T, cfg *engine.Config, galaxies []train.Galaxy) score.Measures {
	return must(train.Sample(must(train.Estimates(t.Context(), cfg, engine.NewCache(0), galaxies))).Measure())
}

// stored sends a model through its file, and applies it.
func (w world) stored(r train.Result) *engine.Config {
	var file bytes.Buffer
	must(0, r.Model.Write(&file))
	model := must(trained.Read(&file))
	seen, _ := model.Calibration(w.filters)
	return must(model.Apply(engine.NewConfig(), "test", w.reference, seen))
}

func TestTrainingLearnsTheSpectraAndHonestErrors(t *testing.T) {
	w := newWorld(t, 0.4)
	r := must(train.Train(t.Context(), w.config, w.draw(2000, w.filters), train.Defaults(w.reference)))
	unseen := w.draw(2000, w.filters)
	before, after := w.score(t, w.config, unseen), w.score(t, w.stored(r), unseen)
	if after.SigmaNMAD > before.SigmaNMAD/2 || math.Abs(*after.Bias) > 0.002 || math.Abs(*after.Coverage68-0.68) > 0.05 {
		t.Errorf("sigma_NMAD %g, then %g with a bias of %g and a coverage of %g", before.SigmaNMAD, after.SigmaNMAD, *after.Bias, *after.Coverage68)
	}
}

func TestModelPredictsAFilterThatItNeverSaw(t *testing.T) {
	const z, rBand = 0.3, 2
	w := newWorld(t, 0.4)
	others := []*engine.Filter{w.filters[0], w.filters[1], w.filters[3], w.filters[4]}
	o := train.Defaults(w.reference)
	o.ZeroPoints = false
	cfg := w.stored(must(train.Train(t.Context(), w.config, w.draw(2000, others), o)))
	colour := func(template *engine.Template) float64 {
		r, _ := template.Magnitude(w.filters[rBand], z)
		i, _ := template.Magnitude(w.filters[rBand+1], z)
		return r - i
	}
	learnt, _ := cfg.Models()
	start, _ := w.config.Models()
	miss := func(truth *engine.Template, templates []*engine.Template) float64 {
		least := math.Inf(1)
		for _, template := range templates {
			least = min(least, math.Abs(colour(template)-colour(truth)))
		}
		return least
	}
	var before, after float64
	for k, truth := range w.truths {
		before, after = before+miss(truth, start.Templates[k:k+1]), after+miss(truth, learnt.Templates)
	}
	if after > before/4 {
		t.Errorf("r - i is off by %g in all, and after training by %g", before, after)
	}
}

func TestTrainingRecoversZeroPointsAndThePrior(t *testing.T) {
	w, offsets := newWorld(t, 0), []float64{0.1, -0.05, 0, 0.03, -0.08}
	o := train.Defaults(w.reference)
	o.Flexibility = 0
	r := must(train.Train(t.Context(), w.config, w.draw(2000, w.filters, offsets...), o))
	for band, fc := range r.Filters {
		if math.Abs(fc.ZeroPoint-offsets[band]) > 0.005 {
			t.Errorf("%s: zero point %g, want %g", fc.Filter.Name(), fc.ZeroPoint, offsets[band])
		}
	}
	prior := r.Model.Prior.In(w.reference)
	for _, row := range prior.Populations {
		for j, at := range row[1 : len(row)-1] {
			if want := 0.25 * math.Exp(0.3*(prior.Magnitudes[j+1]-19.5)); math.Abs(at.Median/want-1) > 0.1 || math.Abs(at.Share-1.0/3) > 0.06 {
				t.Errorf("at magnitude %g: %+v, want a third with the median %g", prior.Magnitudes[j+1], at, want)
			}
		}
	}
}

func TestTrainingIsRepeatableAndSaysWhatItLeavesOut(t *testing.T) {
	w := newWorld(t, 0.1)
	galaxies := w.draw(100, w.filters)
	galaxies[0].Redshift, galaxies[1].Values = 99, nil
	var files [2]bytes.Buffer
	for i := range files {
		r := must(train.Train(t.Context(), w.config, galaxies, train.Defaults(w.reference)))
		if must(0, r.Model.Write(&files[i])); r.Model.Galaxies != 98 || len(r.Doubts) != 2 {
			t.Errorf("%d galaxies, doubts %q", r.Model.Galaxies, r.Doubts)
		}
	}
	if !bytes.Equal(files[0].Bytes(), files[1].Bytes()) {
		t.Error("two runs give different models")
	}
}

func TestBadTrainingIsRefused(t *testing.T) {
	w := newWorld(t, 0)
	galaxies := w.draw(60, w.filters)
	for want, spoil := range map[string]func(*train.Options){
		"templates": func(o *train.Options) { o.Templates = 0 }, "flexibility": func(o *train.Options) { o.Flexibility = math.NaN() },
		"balance": func(o *train.Options) { o.Balance = 2 }, "rounds": func(o *train.Options) { o.Rounds = -1 },
		"but has 49": func(*train.Options) {},
	} {
		o := train.Defaults(w.reference)
		spoil(&o)
		if _, err := train.Train(t.Context(), w.config, galaxies[:49], o); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("error %v, want %q", err, want)
		}
	}
	if _, err := train.Train(t.Context(), w.config, w.draw(60, w.filters, -40, -40, -40, -40, -40), train.Defaults(w.reference)); err == nil || !strings.Contains(err.Error(), "check the unit") {
		t.Errorf("with impossible magnitudes: %v", err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := train.Train(ctx, w.config, galaxies, train.Defaults(w.reference)); !errors.Is(err, context.Canceled) {
		t.Errorf("after a cancel: %v", err)
	}
}

func TestTrainingLearnsTheSmoothErrorAndALine(t *testing.T) {
	const tilt, line = 0.2, 5000.0
	w := newWorld(t, 0)
	strength := func(c engine.Curve) float64 { return c.At(line) / c.At(1.05*line) }
	for k, truth := range w.truths {
		wavelengths := floats.LogSpan(make([]float64, 3000), 500, 20_000)
		values := make([]float64, len(wavelengths))
		for i, wavelength := range wavelengths {
			x := (wavelength - line) / 15
			values[i] = truth.Curve().At(wavelength) * (1 + 1.5*math.Exp(-x*x/2))
		}
		w.truths[k] = must(engine.NewTemplate("truth", must(engine.NewCurve(wavelengths, values))))
	}
	w.filters = nil
	for from := 4500.0; from < 9000; from *= 1.05 {
		w.filters = append(w.filters, must(engine.NewFilter("medium", must(engine.NewCurve([]float64{from, 1.05 * from}, []float64{1, 1})), engine.PhotonCounting)))
	}
	straight, tilted := w.draw(400, w.filters), w.draw(400, w.filters)
	for _, g := range tilted {
		slope := tilt * w.random.NormFloat64()
		for band, f := range g.Filters {
			g.Values[band] += slope * math.Log(f.Pivot()/6500)
		}
	}
	o := train.Defaults(w.reference)
	without, with := must(train.Train(t.Context(), w.config, straight, o)), must(train.Train(t.Context(), w.config, tilted, o))
	// A slope of s for each unit of ln(wavelength) is what a smooth error of s times its length gives.
	if got, want := with.Model.Smooth.Magnitudes, tilt*trained.SmoothLength; got < want/2 || got > want*1.5 || without.Model.Smooth.Magnitudes > got/2 {
		t.Errorf("the smooth error is %g, want about %g; without tilts it is %g", got, want, without.Model.Smooth.Magnitudes)
	}
	start, _ := w.config.Models()
	learnt, _ := w.stored(with).Models()
	for k, source := range with.Corrections.Sources {
		before := start.Templates[source].Curve()
		corrected := must(with.Corrections.Apply(k, before))
		if gain := strength(corrected) / strength(before); gain < 1.4 {
			t.Errorf("template %d: the line grows by only %g", source, gain)
		}
		// The corrections alone must give the colours of the model's own spectra.
		colour := func(template *engine.Template) float64 {
			blue, _ := template.Magnitude(w.filters[0], 0.1)
			red, _ := template.Magnitude(w.filters[3], 0.1)
			return blue - red
		}
		if got, want := colour(must(engine.NewTemplate("corrected", corrected))), colour(learnt.Templates[k]); math.Abs(got-want) > 0.01 {
			t.Errorf("template %d: a colour of %g, want %g", source, got, want)
		}
	}
}
