package preset_test

import (
	"reflect"
	"slices"
	"testing"

	"github.com/photozsql/photozsql/engine"
	"github.com/photozsql/photozsql/internal/photoz/preset"
	"github.com/photozsql/photozsql/internal/testutil/librarytest"
)

func TestOnlyTheWholeStandardSetIsReplaced(t *testing.T) {
	lib := librarytest.Builtin(t)
	recommended, err := preset.Load(t.Context(), lib)
	if err != nil {
		t.Fatal(err)
	}
	grid := engine.Grid{From: 0.1, To: 2, Step: 1.1, Log: true}
	for name, c := range map[string]struct {
		templates    string
		luminosities engine.Grid
		want         int
	}{
		"standard": {templates: "COSMOS", want: 158}, "less one": {templates: "512-1151", want: 640}, "one other": {templates: "440,512-1151", want: 641},
		"fixed luminosities": {"COSMOS", engine.Grid{From: 1, To: 2, Step: 1}, 641},
	} {
		models := engine.Models{Templates: librarytest.Templates(t, lib, c.templates), FluxMultiplier: 2, Redshifts: grid, Luminosities: c.luminosities}
		if c.luminosities == (engine.Grid{}) {
			models.LuminositySteps = 11
		}
		cfg, err := engine.NewConfig().WithModels(models)
		if err == nil {
			cfg, err = cfg.WithRefinements(engine.Refinements{LimitMarker: 99, LimitSigmas: 3, ErrorScale: 7})
		}
		if err == nil {
			cfg, err = recommended.Apply(cfg)
		}
		if err != nil {
			t.Fatalf("%s: %v", name, err)
		}
		got, _ := cfg.Models()
		if replaced := c.want == 158; len(got.Templates) != c.want || preset.HasCorrectedTemplates(cfg) != replaced || preset.HasGeneralPrior(cfg) == replaced {
			t.Errorf("%s: %d templates, the first of them %s", name, len(got.Templates), got.Templates[0].Name())
		}
		if r := cfg.Refinements(); got.Redshifts != grid || got.FluxMultiplier != 2 || r.LimitSigmas != 3 || r.ErrorScale == 7 {
			t.Errorf("%s: the grid, multiplier and limits should stay, and the errors not: %+v, %g, %+v", name, got.Redshifts, got.FluxMultiplier, r)
		}
	}
}

func TestTheStandardTemplatesNeedNotBeSetUpFirst(t *testing.T) {
	lib := librarytest.Builtin(t)
	recommended := must(preset.Load(t.Context(), lib))
	grid := engine.Grid{From: 0.001, To: 2.001, Step: 0.05}
	standard := engine.Models{Templates: librarytest.Templates(t, lib, preset.StandardSet), FluxMultiplier: 1, Redshifts: grid, LuminositySteps: 11}
	want := must(recommended.Apply(must(engine.NewConfig().WithModels(standard))))
	got := must(recommended.ApplyToStandard(engine.NewConfig(), grid))
	wantModels, _ := want.Models()
	gotModels, _ := got.Models()
	same := func(a, b *engine.Template) bool { return a.Name() == b.Name() && a.Key() == b.Key() }
	if !slices.EqualFunc(gotModels.Templates, wantModels.Templates, same) {
		t.Error("the templates differ")
	}
	gotModels.Templates = nil
	wantModels.Templates = nil
	if !reflect.DeepEqual(gotModels, wantModels) || !reflect.DeepEqual(got.Prior(), want.Prior()) || !reflect.DeepEqual(got.Refinements(), want.Refinements()) {
		t.Error("the models, the prior or the refinements differ")
	}
}
