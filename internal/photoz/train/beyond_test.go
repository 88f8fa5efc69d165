package train_test

import (
	"bytes"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/photozsql/photozsql/engine"
	"github.com/photozsql/photozsql/internal/photoz/preset"
	"github.com/photozsql/photozsql/internal/photoz/train"
	"github.com/photozsql/photozsql/internal/photoz/trained"
)

// drawTilted makes the colours depend on brightness, which no template can follow.
func (w world) drawTilted(n int) []train.Galaxy {
	galaxies := w.draw(n, w.filters)
	for _, g := range galaxies {
		g.Values[1] += 0.15 * (g.Values[3] - 19.5)
	}
	return galaxies
}

func TestLocalCorrectionHelpsWhereGalaxiesAreDenseAndNowhereElse(t *testing.T) {
	w := newWorld(t, 0)
	o := train.Defaults(w.reference)
	o.Rounds = 5
	r := must(train.Train(t.Context(), w.config, w.drawTilted(1200), o))
	corrected := w.stored(r)
	alone := corrected.WithReweighting(nil)
	unseen := w.drawTilted(1000)
	before := w.score(t, alone, unseen)
	after := w.score(t, corrected, unseen)
	if after.SigmaNMAD > 0.8*before.SigmaNMAD || math.Abs(*after.Coverage68-0.68) > 0.06 {
		t.Errorf("sigma_NMAD %g, then %g with a coverage of %g", before.SigmaNMAD, after.SigmaNMAD, *after.Coverage68)
	}
	posterior := func(cfg *engine.Config, o engine.Observation) []float64 {
		return must(engine.NewFitter(cfg, engine.NewCache(0)).Posterior(t.Context(), &o))
	}
	changed := func(change func(o *engine.Observation)) engine.Observation {
		o := unseen[0].Observation
		o.Filters = slices.Clone(o.Filters)
		o.Values = slices.Clone(o.Values)
		o.Errors = slices.Clone(o.Errors)
		change(&o)
		return o
	}
	usual := posterior(corrected, unseen[0].Observation)
	if slices.Equal(usual, posterior(alone, unseen[0].Observation)) {
		t.Fatal("a usual galaxy is not corrected")
	}
	for name, change := range map[string]func(o *engine.Observation){
		"fainter": func(o *engine.Observation) {
			for i := range o.Values {
				o.Values[i] += 5
			}
		},
		"noisier":      func(o *engine.Observation) { o.Errors[2] = 0.15 },
		"odd colours":  func(o *engine.Observation) { o.Values[4] += 2 },
		"missing band": func(o *engine.Observation) { o.Values[0] = math.NaN() },
	} {
		if o := changed(change); !slices.Equal(posterior(corrected, o), posterior(alone, o)) {
			t.Errorf("%s: the posterior is not the templates'", name)
		}
	}
	for name, change := range map[string]func(o *engine.Observation){
		"bands reversed": func(o *engine.Observation) {
			slices.Reverse(o.Filters)
			slices.Reverse(o.Values)
		},
		"fluxes": func(o *engine.Observation) {
			o.Input = engine.Fluxes
			for i, m := range o.Values {
				o.Values[i] = engine.ABFlux(m)
				o.Errors[i] *= 0.4 * math.Ln10 * o.Values[i]
			}
		},
	} {
		if !slices.EqualFunc(usual, posterior(corrected, changed(change)), func(a, b float64) bool { return math.Abs(a-b) < 1e-5 }) {
			t.Errorf("%s: the posterior differs", name)
		}
	}
	if slices.Equal(posterior(must(corrected.WithPrior(corrected.Prior())), unseen[0].Observation), usual) {
		t.Error("setting a prior keeps the correction")
	}
	checkDamageIsRefused(t, w, r.Model)
}

func checkDamageIsRefused(t *testing.T, w world, model *trained.Model) {
	var file bytes.Buffer
	must(0, model.Write(&file))
	for _, c := range [][3]string{
		{`"networks":[[`, `"networks":[[1,`, "networks of"}, {`"landmarks":[[`, `"landmarks":[[1,`, "landmarks of"},
		{`"reach":`, `"reach":-`, "reach above 0"}, {`"powers":{"templates":`, `"powers":{"templates":-`, "powers must be"},
		{`"bands":[{"curve":"`, `"bands":[{"curve":"x`, "not the key"},
	} {
		damaged := must(trained.Read(strings.NewReader(strings.Replace(file.String(), c[0], c[1], 1))))
		if _, err := damaged.Apply(engine.NewConfig(), "test", w.reference, nil); err == nil || !strings.Contains(err.Error(), c[2]) {
			t.Errorf("with %s: error %v, want %q", c[1], err, c[2])
		}
	}
}

// truePreset stands for a preset that has the world's true spectra.
func (w world) truePreset() *engine.Config {
	models, _ := w.config.Models()
	models.Templates = w.truths
	cfg := must(must(w.config.WithModels(models)).WithRefinements(engine.Refinements{
		InterpolatePeak: true, TemplateError: must(engine.NewCurve([]float64{1000, 20000}, []float64{0.017, 0.017}))}))
	return must(preset.WithGeneralPrior(cfg, w.reference))
}

func TestTrainingFallsBackOnABetterPresetOrWarnsOfIt(t *testing.T) {
	w := newWorld(t, 0.6)
	galaxies := w.draw(200, w.filters)
	unseen := w.draw(500, w.filters)
	o := train.Defaults(w.reference)
	o.Flexibility = 0
	o.Rounds = 3
	o.Preset = w.truePreset()
	want := w.score(t, o.Preset, unseen).SigmaNMAD
	r := must(train.Train(t.Context(), w.config, galaxies, o))
	if got := w.score(t, w.stored(r), unseen).SigmaNMAD; got < 1.2*want || !strings.Contains(strings.Join(r.Doubts, ";"), "the preset does better") {
		t.Errorf("sigma_NMAD %g against the preset's %g; doubts %q", got, want, r.Doubts)
	}
	o.FallBack = true
	r = must(train.Train(t.Context(), w.config, galaxies, o))
	if got := w.score(t, w.stored(r), unseen).SigmaNMAD; !r.FellBack || got > 1.05*want || !strings.Contains(r.Describe(), "the preset, on the same galaxies") {
		t.Errorf("sigma_NMAD %g against the preset's %g\n%s", got, want, r.Describe())
	}
}

func TestTrainingWarnsOfAnErrorScaleAtItsBound(t *testing.T) {
	w := newWorld(t, 0)
	o := train.Defaults(w.reference)
	for want, spoil := range map[string]func(i int, g *train.Galaxy){
		"lower bound in 14 (SDSS/u) (0.1)":    func(_ int, g *train.Galaxy) { g.Errors[0] = 2 },
		"all errors ended at its lower bound": func(_ int, g *train.Galaxy) { g.Redshift = 0.3 },
	} {
		galaxies := w.draw(290, w.filters)
		for i := range galaxies {
			spoil(i, &galaxies[i])
		}
		if r := must(train.Train(t.Context(), w.config, galaxies, o)); !strings.Contains(strings.Join(r.Doubts, ";"), want) {
			t.Errorf("doubts %q, want %q", r.Doubts, want)
		}
	}
}

func TestLearningWithoutSpectraFindsZeroPointsAndDoesNotDrift(t *testing.T) {
	w := newWorld(t, 0)
	offsets := []float64{0.08, -0.08, 0.05, 0, -0.05}
	o := train.Defaults(w.reference)
	o.Preset = w.truePreset()
	unseen := w.draw(1000, w.filters, offsets...)
	galaxies := w.draw(600, w.filters, offsets...)
	for i := range galaxies {
		galaxies[i].Redshift = 5 // which must not be looked at
	}
	before := w.score(t, o.Preset, unseen)
	for _, o.Rounds = range []int{15, 60} {
		r := must(train.WithoutSpectra(t.Context(), galaxies, o))
		after := w.score(t, w.stored(r), unseen)
		if after.SigmaNMAD > 0.7*before.SigmaNMAD || math.Abs(*after.Bias) > 0.005 {
			t.Errorf("%d rounds: sigma_NMAD %g, then %g with a bias of %g", o.Rounds, before.SigmaNMAD, after.SigmaNMAD, *after.Bias)
		}
		for i, fc := range r.Filters {
			if math.Abs(fc.ZeroPoint-offsets[i]) > 0.02 {
				t.Errorf("%d rounds: band %d has the zero point %g, not %g", o.Rounds, i, fc.ZeroPoint, offsets[i])
			}
		}
	}
	if _, err := train.WithoutSpectra(t.Context(), galaxies[:100], o); err == nil || galaxies[0].Redshift != 5 {
		t.Errorf("100 galaxies give the error %v, and the first has the redshift %g", err, galaxies[0].Redshift)
	}
}

// Fainter galaxies would inherit a scale that only reflects the softening.
func TestPreciseBandsKeepMostOfTheirErrors(t *testing.T) {
	w := newWorld(t, 0)
	galaxies := w.draw(290, w.filters)
	for i := range galaxies {
		galaxies[i].Softening = 0.05
	}
	for _, fc := range must(train.Train(t.Context(), w.config, galaxies, train.Defaults(w.reference))).Filters {
		if fc.ErrorScale < 0.7 {
			t.Errorf("filter %s has the error scale %g", fc.Filter.Name(), fc.ErrorScale)
		}
	}
}
