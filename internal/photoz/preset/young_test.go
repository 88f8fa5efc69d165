package preset_test

import (
	"math"
	"strings"
	"testing"

	"github.com/photozsql/photozsql/engine"
	"github.com/photozsql/photozsql/internal/photoz/preset"
	"github.com/photozsql/photozsql/internal/photoz/trained"
	"github.com/photozsql/photozsql/internal/testutil/librarytest"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func topHat(from, to float64) *engine.Filter {
	return must(engine.NewFilter("top hat", must(trained.NewCurve([][2]float64{{from, 1}, {to, 1}})), engine.PhotonCounting))
}

func recommendedAlone(t *testing.T) *engine.Config {
	return must(must(preset.Load(t.Context(), librarytest.Builtin(t))).Apply(engine.NewConfig()))
}

func TestYoungGalaxiesHaveTheLinesThatTheirNamesSay(t *testing.T) {
	models, _ := recommendedAlone(t).Models()
	found := 0
	for _, template := range models.Templates {
		if !strings.HasPrefix(template.Name(), "young/OIII 1100 ") {
			continue
		}
		found++
		spectrum := template.Curve()
		var width float64
		for w := 4700.0; w < 5200; w++ {
			continuum := spectrum.At(4700) * math.Pow(spectrum.At(5200)/spectrum.At(4700), math.Log(w/4700)/math.Log(5200.0/4700))
			width += spectrum.At(w)/continuum - 1
		}
		if math.Abs(width/1100-1) > 0.03 {
			t.Errorf("%s has an equivalent width of %g", template.Name(), width)
		}
	}
	if found == 0 {
		t.Error("there is no such template")
	}
}

// The galaxy is made up: flat in f_nu, dark blueward of Lyman alpha at z = 9.7.
func TestPresetFindsADropoutPastTheUsualGrid(t *testing.T) {
	o := &engine.Observation{Input: engine.Fluxes, Fit: engine.Fluxes, Softening: 0.01}
	for _, from := range []float64{8000, 10000, 13000, 17000, 24000, 31000} {
		flux := engine.ABFlux(27)
		if from < 13000 {
			flux = 0
		}
		o.Filters = append(o.Filters, topHat(from, 1.28*from))
		o.Values = append(o.Values, flux)
		o.Errors = append(o.Errors, engine.ABFlux(30))
	}
	s := must(engine.NewFitter(recommendedAlone(t), engine.NewCache(0)).Summary(t.Context(), o))
	if math.Abs(s.Peak-9.6) > 0.4 || s.AtEdge || s.Best.PoorFit {
		t.Errorf("%+v", s)
	}
}

func TestPresetCoversTheFarUltravioletAtItsLastRedshift(t *testing.T) {
	models, _ := must(must(preset.Load(t.Context(), librarytest.Published(t))).Apply(engine.NewConfig())).Models()
	for _, template := range models.Templates {
		if _, covered := template.Flux(topHat(1300, 1800), preset.LastRedshift); !covered {
			t.Fatalf("%s does not", template.Name())
		}
	}
}
