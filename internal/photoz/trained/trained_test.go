package trained_test

import (
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/photozsql/photozsql/engine"
	"github.com/photozsql/photozsql/internal/photoz/trained"
	"github.com/photozsql/photozsql/internal/testutil/librarytest"
)

const firstVersion = "testdata/version1.json"

func apply(t *testing.T, text string) (*engine.Config, error) {
	m, err := trained.Read(strings.NewReader(text))
	if err != nil {
		return nil, err
	}
	return m.Apply(engine.NewConfig(), "invented", librarytest.Filters(t, librarytest.Builtin(t), "54")[0], nil)
}

func TestFirstVersionOpensAndDamageIsRefused(t *testing.T) {
	data, err := os.ReadFile(firstVersion)
	if err != nil {
		t.Fatal(err)
	}
	cfg, err := apply(t, "\ufeff"+string(data))
	if err != nil {
		t.Fatal(err)
	}
	prior, _ := cfg.Prior().(engine.PopulationPrior)
	if r := cfg.Refinements(); r.IGM != engine.Madau1995 || r.ErrorScale != 1.5 || r.TemplateError.At(1000) != 0.1 || len(cfg.Redshifts()) != 100 ||
		r.Smooth != (engine.SmoothError{}) || r.Widening != (engine.Widening{}) ||
		prior.Populations[1][1] != (engine.Population{Share: 2, Median: 0.8, Width: 0.5}) {
		t.Errorf("%+v, %+v", r, prior)
	}
	for _, c := range [][3]string{
		{`"version": 1`, `"version": 4`, "upgrade photozsql"}, {`"igm"`, `"smoothError": {"magnitudes": 0.1}, "igm"`, "smooth error"},
		{`"igm"`, `"widening": {"power": 2}, "igm"`, "widening"}, {"photozsql model", "photozsql calibration", "not a model"},
		{"madau", "fog", "none, madau or inoue"}, {"zeroPoint", "zero", "unknown field"}, {"1.5", "0", "errorScale above 0"},
		{"[5, 2, 2, 0.1]", "[5]", "spectrum 2"}, {"[2, 0.8, 0.5]", "[2]", "template 2 needs"}, {"[15, 25]", "[15]", "2 to 64 magnitudes"},
		{`"step": 0.01`, `"step": 0`, "redshift grid"}, {"[9000, 0.02]", "[9000, -1]", "template error"}, {"0.1]]}", "", "not a model"},
	} {
		if _, err := apply(t, strings.Replace(string(data), c[0], c[1], 1)); err == nil || !strings.Contains(err.Error(), c[2]) {
			t.Errorf("with %s: error %v, want %q", c[1], err, c[2])
		}
	}
}

func TestStoreKnowsModelsOnlyByName(t *testing.T) {
	store := trained.InLibrary(t.TempDir())
	model, err := store.Find(firstVersion)
	if err != nil {
		t.Fatal(err)
	}
	if err := store.Save("DR12", model); err != nil {
		t.Fatal(err)
	}
	if names, err := store.Names(); err != nil || !slices.Equal(names, []string{"dr12"}) {
		t.Errorf("names %q, %v", names, err)
	}
	if found, err := store.Find("Dr12"); err != nil || found.Galaxies != 50 {
		t.Errorf("%+v, %v", found, err)
	}
	for _, name := range []string{firstVersion, "../models/model-dr12", "", "other"} {
		if _, err := store.Load(name); err == nil {
			t.Errorf("%q loads", name)
		}
	}
	if err := trained.InLibrary("").Save("dr12", model); err == nil {
		t.Error("the built-in library takes a model")
	}
}
