package main

import (
	"math"
	"slices"
	"testing"

	"github.com/photozsql/photozsql/engine"
	"github.com/photozsql/photozsql/internal/photoz/library"
	"github.com/photozsql/photozsql/internal/photoz/train"
	"github.com/photozsql/photozsql/internal/photoz/trained"
	"github.com/photozsql/photozsql/internal/testutil/testenv"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// wantTargets checks a row's z_phot, as docs/accuracy.md states it, against the worst that we accept.
func wantTargets(t *testing.T, s *study, r Row, scatter, outliers float64) {
	t.Helper()
	if s.err != nil {
		t.Fatal(s.err)
	}
	if m := r.Peak; m.SigmaNMAD > scatter || m.Outliers > outliers || m.Failed > 0 || math.Abs(*m.Coverage68-0.68) > 0.05 {
		t.Errorf("%s, %s: sigma_NMAD %g, outliers %g, %d failed, %g in the 68%% interval", s.Name, r.Name, m.SigmaNMAD, m.Outliers, m.Failed, *m.Coverage68)
	}
}

func TestRealGalaxiesMeetTheTargets(t *testing.T) {
	ctx := t.Context()
	b := must(newBench(ctx, testenv.Data(t), t.TempDir()))
	builtin, unchanged := must(b.withLibrary(ctx, library.Builtin)), func(*train.Options) {}

	sdss := &study{bench: b, Catalogue: Catalogue{Name: "SDSS"}, scored: must(b.sdssTest(ctx))}
	learnt := sdss.trainedRow(ctx, "trained", must(b.sdssTraining(ctx)).galaxies, unchanged)
	wantTargets(t, sdss, learnt, 0.015, 0.01)
	if math.Abs(*learnt.Peak.Bias) > 0.002 || math.Abs(*learnt.Median.Bias) > 0.002 {
		t.Errorf("the bias on SDSS is %g for the peak, and %g for the median", *learnt.Peak.Bias, *learnt.Median.Bias)
	}
	wantTargets(t, sdss, sdss.row(ctx, "preset", must(b.preset.Apply(sdss.scored.config))), 0.015, 0.01)
	sdss.scored = must(builtin.sdssTest(ctx))
	// Corrections that are older than the built-in spectra would show here.
	if r := sdss.row(ctx, "built-in preset", must(builtin.preset.Apply(sdss.scored.config))); sdss.err != nil || r.Peak.SigmaNMAD > 0.015 {
		t.Errorf("with the built-in library, the preset's sigma_NMAD is %g: %v", r.Peak.SigmaNMAD, sdss.err)
	}

	deep := &study{bench: b, Catalogue: Catalogue{Name: "GOODS-S"}, scored: must(b.goodsSouth(ctx, fourteenBands...)), sample: sample{folds: 2}}
	wantTargets(t, deep, deep.row(ctx, "preset", must(b.preset.Apply(deep.scored.far))), 0.026, 0.06)
	wantTargets(t, deep, deep.trainedRow(ctx, "trained", nil, unchanged), 0.026, 0.06)
}

func TestPresetCarriesOverToOtherSurveys(t *testing.T) {
	ctx := t.Context()
	b := must(newBench(ctx, testenv.Data(t), t.TempDir()))
	for name, c := range map[string]struct {
		survey
		scatter, outliers float64
	}{
		"BOSS": {must(b.boss(ctx, "test")), 0.030, 0.02},
		"DC2":  {must(b.dc2(ctx, "test")), 0.033, 0.05},
	} {
		s := &study{bench: b, Catalogue: Catalogue{Name: name}, scored: c.survey}
		r := s.row(ctx, "preset", must(b.preset.Apply(c.far)))
		if s.err != nil {
			t.Fatal(s.err)
		}
		if m := r.Peak; m.SigmaNMAD > c.scatter || m.Outliers > c.outliers || *m.Coverage68 < 0.63 || *m.Coverage95 < 0.92 || r.FalselyPoor() > 0.05 {
			t.Errorf("%s: sigma_NMAD %g, outliers %g, intervals hold %g and %g, %g poor", name, m.SigmaNMAD, m.Outliers, *m.Coverage68, *m.Coverage95, r.FalselyPoor())
		}
	}
}

func TestPowerIsChosenForTheWorstSample(t *testing.T) {
	// holding returns 100 estimates, of which so many lie within their interval.
	holding := func(inside int) (estimates []train.Estimate) {
		for i := range 100 {
			estimates = append(estimates, train.Estimate{Redshift: float64(i + 1), Summary: &engine.Summary{High68: float64(inside)}})
		}
		return estimates
	}
	trials := make([]powerTrial, 2)
	for i := range powers {
		trials[0], trials[1] = append(trials[0], holding(68+2*i)), append(trials[1], holding(56+2*i))
	}
	if got := powers[choosePower(trials, slices.Clone)]; got != 0.15 {
		t.Errorf("the power is %g; 0.15 gives 74%% and 62%%", got)
	}
	if !slices.Contains(powers, trained.UsualWidening().Power) {
		t.Error("the preset's power is not among those tried")
	}
}
