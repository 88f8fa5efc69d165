package funcs_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats/scalar"

	"github.com/photozsql/photozsql/bridge"
	"github.com/photozsql/photozsql/engine"
	"github.com/photozsql/photozsql/internal/photoz/train"
	"github.com/photozsql/photozsql/internal/photoz/trained"
	"github.com/photozsql/photozsql/internal/testutil/librarytest"
)

func TestLocalCorrectionOfAModelWorksInSQLAsInTheEngine(t *testing.T) {
	check := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	lib := librarytest.Open(t, t.TempDir())
	templates := librarytest.Templates(t, lib, "440,480")
	filters := librarytest.SDSS(t, lib)
	// The redshift follows the colour in a way that no template's does.
	random := rand.New(rand.NewPCG(1, 2))
	galaxies := make([]train.Galaxy, 400)
	for i := range galaxies {
		x := random.Float64()
		galaxies[i].Redshift = 0.3 + 0.2*math.Sin(6*x) + 0.01*random.NormFloat64()
		galaxies[i].Observation = engine.Observation{Filters: filters, Values: []float64{21, 19 + x, 18.5, 18, 17.8}, Errors: sigmas}
	}
	cfg, err := engine.NewConfig().WithModels(engine.Models{Templates: templates, FluxMultiplier: 1, Redshifts: engine.Grid{From: 0.001, To: 1, Step: 0.01}, LuminositySteps: 1})
	check(err)
	o := train.Defaults(librarytest.Filters(t, lib, "54")[0])
	o.Rounds = 1
	r, err := train.Train(t.Context(), cfg, galaxies, o)
	check(err)
	check(trained.InLibrary(lib.Dir()).Save("local", r.Model))
	cfg, err = r.Model.Apply(cfg, "local", o.Reference, r.Filters)
	check(err)
	probe := galaxies[0].Observation
	corrected, err := engine.NewFitter(cfg, engine.NewCache(0)).Posterior(t.Context(), &probe)
	check(err)
	alone, err := engine.NewFitter(cfg.WithReweighting(nil), engine.NewCache(0)).Summary(t.Context(), &probe)
	check(err)

	u := userOf(t, start(t, bridge.FunctionOptions{Library: bridge.LibraryOptions{Dir: lib.Dir()}}, nil))
	u.configure("LoadModel('local')")
	g := galaxy{values: floats(probe.Values...)}
	wantClose(t, "posterior", u.posterior(g), corrected, 1e-9)
	if mean := u.number("SELECT Mean FROM " + g.summary()); scalar.EqualWithinAbs(mean, alone.Mean, 1e-4) {
		t.Errorf("the mean, %g, is that of the templates alone", mean)
	}
}
