package main

import (
	"slices"
	"testing"

	"github.com/photozsql/photozsql/engine"
	"github.com/photozsql/photozsql/internal/photoz/train"
	"github.com/photozsql/photozsql/internal/testutil/librarytest"
)

func TestScoredGalaxiesAreRemovedFromTraining(t *testing.T) {
	sdss := librarytest.SDSS(t, librarytest.Builtin(t))
	galaxy := func(z float64, filters []*engine.Filter, mags ...float64) train.Galaxy {
		return train.Galaxy{Observation: engine.Observation{Filters: filters, Values: mags}, Redshift: z}
	}
	scored := []train.Galaxy{galaxy(0.5, sdss[1:3], 22, 21)}
	kept := without([]train.Galaxy{
		galaxy(0.5004, sdss[:3], 23, 22.01, 21.02), // the same, in another catalogue
		galaxy(0.5001, sdss[:3], 23, -99, 21),      // the same, with a band missing
		{Observation: engine.Observation{Filters: sdss[1:3], Values: []float64{1.6, 4}, Input: engine.Fluxes}, Redshift: 0.5003}, // the same, in nanomaggies
		galaxy(0.5002, sdss[:3], 23, 22.5, 21),
		galaxy(0.6, sdss[:3], 23, 22, 21),
	}, scored, sameRedshift)
	var redshifts []float64
	for _, g := range kept {
		redshifts = append(redshifts, g.Redshift)
	}
	if !slices.Equal(redshifts, []float64{0.5002, 0.6}) {
		t.Errorf("kept those at %g", redshifts)
	}
}
