package main

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/photozsql/photozsql/internal/photoz/library/model"
	"github.com/photozsql/photozsql/internal/photoz/simulate"
	"github.com/photozsql/photozsql/internal/testutil/librarytest"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func TestGradientMatchesTheChangeOfTheLoss(t *testing.T) {
	lib, p := librarytest.Builtin(t), must(model.Builtin())
	s := &survey{batch: 30, weight: 1, logZStep: 0.02}
	s.layOut(librarytest.SDSS(t, lib), must(p.At(1).Continuum()).Wavelengths(), 0.4)
	for simulator := must(simulate.New(t.Context(), lib, 1)); len(s.galaxies) < s.batch; {
		g := simulator.Next()
		s.galaxies = append(s.galaxies, galaxy{redshift: g.Redshift, mags: g.Mags[:], weights: []float64{200, 900, 900, 900, 500}})
	}
	q := &parameter{value: &p.Anchors[3].LogYoung, anchor: 3, latitude: 1}
	at := func(shift float64) (loss, slope float64) {
		*q.value += shift
		loss, gradient, err := lossAndGradient(p, []*parameter{q}, []*survey{s}, rand.New(rand.NewPCG(1, 1)))
		return loss, must(gradient, err)[0]
	}
	const step = 1e-4
	before, slope := at(0)
	if after, _ := at(step); !(math.Abs((after-before)/step/slope-1) < 0.01) {
		t.Errorf("the slope is %g, but the loss changes at %g", slope, (after-before)/step)
	}
}
