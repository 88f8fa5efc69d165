package library_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/photozsql/photozsql/engine"
	"github.com/photozsql/photozsql/internal/photoz/library/recipe"
	"github.com/photozsql/photozsql/internal/testutil/librarytest"
)

func magnitudesOf(s recipe.Spectrum, filters []*engine.Filter, z float64) (magnitudes []float64) {
	template := must(engine.NewTemplate(s.Name, must(engine.NewCurve(recipe.ClassWavelengths(), s.Values))))
	for _, f := range filters {
		m, _ := template.Magnitude(f, z)
		magnitudes = append(magnitudes, m)
	}
	return magnitudes
}

// Vega is an A0 V star, so that spectrum must have no colour on Vega's system, also where it is continued.
func TestPublishedA0StarIsLikeVega(t *testing.T) {
	lib := librarytest.Published(t)
	stars := must(lib.Stars())
	a0 := stars[slices.IndexFunc(stars, func(s recipe.Spectrum) bool { return s.Name == "a0v" })]
	names := []string{"SDSS/r", "SDSS/g", "SDSS/z", "2MASS/J", "2MASS/Ks", "WISE/W1", "WISE/W2", "WISE/W3"}
	magnitudes := magnitudesOf(a0, librarytest.Filters(t, lib, names...), 0)
	for i, name := range names {
		magnitudes[i] -= filterOf(t, lib, name).VegaOffset
		if colour := magnitudes[i] - magnitudes[0]; !(math.Abs(colour) < 0.12) {
			t.Errorf("%s - r is %.3f", name, colour)
		}
	}
}

func TestStandInStarsAndQuasarsAreNearThePublished(t *testing.T) {
	published, builtin := librarytest.Published(t), librarytest.Builtin(t)
	if published.ClassNotice() != "" || builtin.ClassNotice() == "" {
		t.Errorf("notices %q and %q", published.ClassNotice(), builtin.ClassNotice())
	}
	filters := append(librarytest.SDSS(t, published), librarytest.Filters(t, published, "2MASS/J", "2MASS/H", "2MASS/Ks")...)
	for _, c := range []struct {
		name           string
		real, standIns []recipe.Spectrum
		share, z       float64
	}{
		{"F to M dwarfs", must(published.Stars()), must(builtin.Stars()), 5, 0},
		{"unobscured quasars at z = 1.5", must(published.Quasars()), must(builtin.Quasars()), 1, 1.5},
	} {
		var standIns [][]float64
		for _, s := range c.standIns {
			standIns = append(standIns, magnitudesOf(s, filters, c.z))
		}
		var misses []float64
		for _, s := range c.real {
			if s.Share < c.share {
				continue
			}
			want := magnitudesOf(s, filters, c.z)
			nearest := math.Inf(1)
			for _, got := range standIns {
				differences := make([]float64, len(got))
				for i := range got {
					differences[i] = got[i] - want[i]
				}
				nearest = min(nearest, stat.PopStdDev(differences, nil))
			}
			misses = append(misses, nearest)
		}
		t.Logf("%d %s: the nearest stand-in is off by %.3f mag rms on average, and at most by %.3f", len(misses), c.name, stat.Mean(misses, nil), slices.Max(misses))
		if !(stat.Mean(misses, nil) < 0.1) {
			t.Errorf("%s: %.3f", c.name, misses)
		}
	}
}
