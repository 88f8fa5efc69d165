package engine

import (
	"math"
	"slices"
	"strings"
	"testing"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func TestNewCurveSortsAndKeepsSteps(t *testing.T) {
	x := []float64{3000, 4000, 4000, 5000, 5000, 6000, 6000}
	y := []float64{0, 0, 1, 1, 0, 0, 0}
	up := must(NewCurve(x, y))
	slices.Reverse(x)
	slices.Reverse(y)
	down := must(NewCurve(x, y))
	for wavelength, want := range map[float64]float64{2000: 0, 3999: 0, 4001: 1, 4999: 1, 5001: 0, 7000: 0} {
		if up.At(wavelength) != want || down.At(wavelength) != want {
			t.Errorf("At(%g) = %g and %g, want %g", wavelength, up.At(wavelength), down.At(wavelength), want)
		}
	}
	if must(NewTemplate("a", up)).Key() != must(NewTemplate("b", down)).Key() {
		t.Error("equal content has different keys")
	}
	if must(NewFilter("a", up, PhotonCounting)).Key() == must(NewFilter("a", up, EnergyCounting)).Key() {
		t.Error("the key ignores the detector")
	}
}

func TestBadCurvesAreRefused(t *testing.T) {
	for want, xy := range map[string][2][]float64{
		"2 wavelengths but 1":  {{1, 2}, {1}},
		"two different":        {{1, 1}, {1, 2}},
		"wavelength -2":        {{1, -2}, {1, 1}},
		"value NaN":            {{1, 2}, {1, math.NaN()}},
		"no value above zero":  {{1, 2}, {0, 0}},
		"too far below zero f": {{1, 2}, {1, -1}},
	} {
		c, err := NewCurve(xy[0], xy[1])
		if err == nil {
			_, err = NewFilter("f", c, PhotonCounting)
		}
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("error %v, want %q", err, want)
		}
	}
}

func TestFluxIsExactForCoarseCurves(t *testing.T) {
	// S(L) = L through a top hat far narrower than the spectrum's only segment.
	const a, b, z, c = 5000.0, 5010.0, 0.5, 2.99792458e18
	ramp := must(NewTemplate("ramp", must(NewCurve([]float64{1000, 9000}, []float64{1000, 9000}))))
	hat := must(NewCurve([]float64{a, b}, []float64{1, 1}))
	for detector, want := range map[Detector]float64{
		PhotonCounting: (b*b*b - a*a*a) / 3 / (1 + z) / (c * math.Log(b/a)),
		EnergyCounting: (b*b - a*a) / 2 / (1 + z) / (c * (1/a - 1/b)),
	} {
		filter := must(NewFilter("hat", hat, detector))
		if got, ok := ramp.Flux(filter, z); !ok || math.Abs(got/want-1) > 1e-11 {
			t.Errorf("%v: flux %g, want %g", detector, got, want)
		}
		if _, ok := ramp.Flux(filter, 4.5); ok {
			t.Errorf("%v: a spectrum that starts at 5500 A covers the filter", detector)
		}
	}
}

func TestFlatSpectrumHasItsABMagnitude(t *testing.T) {
	var x, y []float64
	for w := 3000.0; w < 8000; w++ {
		x, y = append(x, w), append(y, 3.631e-20*2.99792458e18/(w*w))
	}
	flat := must(NewTemplate("flat", must(NewCurve(x, y))))
	triangle := must(NewCurve([]float64{100, 4000, 5500, 7000, 1e5}, []float64{0, 0, 80, -0.01, 0}))
	if mag, ok := flat.Magnitude(must(NewFilter("f", triangle, PhotonCounting)), 0); !ok || math.Abs(mag) > 1e-4 {
		t.Errorf("3631 Jy has magnitude %g (covered: %v)", mag, ok)
	}
}

func TestWithValuesMakesTheSameCurveAsNewCurve(t *testing.T) {
	wavelengths := []float64{3000, 4000, 5000}
	values := []float64{4, 5, 6}
	first := must(NewCurve(wavelengths, []float64{1, 2, 3}))
	second := must(first.WithValues(func(i int) float64 { return values[i] }))
	if must(NewTemplate("a", second)).Key() != must(NewTemplate("b", must(NewCurve(wavelengths, values)))).Key() || first.At(4000) != 2 {
		t.Errorf("the curves are %v and %v", first, second)
	}
	if _, err := first.WithValues(func(int) float64 { return math.NaN() }); err == nil {
		t.Error("NaN was taken")
	}
}
