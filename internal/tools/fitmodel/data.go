package main

import (
	"context"
	"errors"
	"io"
	"log"
	"math"
	"path/filepath"
	"slices"

	"github.com/photozsql/photozsql/engine"
	"github.com/photozsql/photozsql/internal/files/catalog"
	"github.com/photozsql/photozsql/internal/photoz/library"
	"github.com/photozsql/photozsql/internal/physics"
	"github.com/photozsql/photozsql/internal/survey/photometry"
	"github.com/photozsql/photozsql/internal/tools/holdout"
)

// A galaxy is AB magnitudes at a known redshift. A missing band has no weight.
type galaxy struct {
	redshift, rMag float64
	mags, weights  []float64
}

// A source is a catalogue, or part of one.
type source struct {
	file, only string
	mapping    photometry.Mapping
	rColumn    string
}

// modelError is the scatter, in magnitudes, that no template is expected to explain.
const modelError = 0.02

func (s source) read(ctx context.Context, dir string) (galaxies []galaxy, filters []*engine.Filter, err error) {
	lib, err := library.Open(library.Builtin, library.Options{Offline: true})
	if err != nil {
		return nil, nil, err
	}
	file, err := catalog.Open(filepath.Join(dir, "catalogs", s.file), catalog.Options{Only: s.only})
	if err != nil {
		return nil, nil, err
	}
	defer file.Close()
	s.mapping.Missing = []float64{-99}
	table, err := photometry.Bind(ctx, file, lib, s.mapping)
	if err != nil {
		return nil, nil, err
	}
	r := slices.IndexFunc(table.Bands, func(b photometry.Band) bool { return b.Value == file.Index(s.rColumn) })
	known := table.RedshiftColumn()
	if r < 0 || known < 0 {
		return nil, nil, errors.New(s.file + " lacks the r band or redshifts")
	}
	for o := new(engine.Observation); ; {
		row, err := table.Read(o)
		if errors.Is(err, io.EOF) {
			return galaxies, o.Filters, nil
		} else if err != nil {
			return nil, nil, err
		}
		g := newGalaxy(o, row[known].Number())
		g.rMag = g.mags[r]
		galaxies = append(galaxies, g)
	}
}

// newGalaxy takes magnitudes or nanomaggies.
func newGalaxy(o *engine.Observation, redshift float64) galaxy {
	g := galaxy{redshift: redshift}
	for i, mag := range o.Values {
		sigma := o.Errors[i]
		if o.Input == engine.Fluxes {
			flux := o.Values[i]
			mag = 22.5 - 2.5*math.Log10(flux)
			sigma = physics.MagPerFlux * sigma / flux
		}
		weight := 1 / (sigma*sigma + modelError*modelError)
		if !(sigma > 0 && sigma < 0.5 && mag < 40) {
			mag = 0
			weight = 0
		}
		g.mags = append(g.mags, mag)
		g.weights = append(g.weights, weight)
	}
	return g
}

// rTolerance is wide, since the catalogues' r filters and apertures differ.
const rTolerance = 0.2

// marks recognise a galaxy by the one band that every catalogue has.
func (g galaxy) marks() holdout.Marks {
	return holdout.Marks{Redshift: g.redshift, Magnitudes: map[string]float64{"r": g.rMag}}
}

func readSurveys(ctx context.Context, dir string, wavelengths []float64) (surveys []*survey, err error) {
	filtersOf := func(name string) photometry.Mapping {
		return photometry.Mapping{FilterSets: []string{filepath.Join(dir, "filters", name)}}
	}
	sdssTest := source{file: "sdss_galaxy.csv", only: "split=test", rColumn: "dered_r"}
	for _, c := range []struct {
		train, scored   source
		tolerance       float64
		lastZ, logZStep float64
		batch           int
		weight          float64
	}{
		{
			train:     source{file: "sdss_galaxy.csv", only: "split=train", rColumn: "dered_r"},
			scored:    sdssTest,
			tolerance: 1e-6, lastZ: 0.5, logZStep: 0.01, batch: 800, weight: 1,
		},
		{
			train:     source{"sdss_kcorrect_train.csv", "", photometry.Mapping{FilterSets: []string{"SDSS", "2MASS"}, Unit: "nanomaggy"}, "r"},
			scored:    sdssTest,
			tolerance: 3e-4, lastZ: 0.8, logZStep: 0.015, batch: 400, weight: 0.5,
		},
		{ // Further away the intergalactic medium, which the model lacks, would matter.
			train:     source{"crenshaw_deep2_3dhst.csv", "", filtersOf("crenshaw_deep2_3dhst"), "r"},
			scored:    source{"crenshaw_test.csv", "", filtersOf("crenshaw_test"), "r"},
			tolerance: 6e-4, lastZ: 1.8, logZStep: 0.025, batch: 400, weight: 0.5,
		},
	} {
		galaxies, filters, errTrain := c.train.read(ctx, dir)
		scored, _, errScored := c.scored.read(ctx, dir)
		if err := errors.Join(errTrain, errScored); err != nil {
			return nil, err
		}
		galaxies = holdout.Without(galaxies, scored, galaxy.marks, holdout.Tolerance{Redshift: c.tolerance, Magnitude: rTolerance})
		galaxies = slices.DeleteFunc(galaxies, func(g galaxy) bool {
			return !(g.redshift > 0.002 && g.redshift < c.lastZ) || g.rMag == 0
		})
		log.Printf("%s: %d galaxies", c.train.file, len(galaxies))
		if len(galaxies) == 0 {
			return nil, errors.New(c.train.file + " has no galaxy to train on")
		}
		s := &survey{galaxies: galaxies, batch: c.batch, weight: c.weight, logZStep: c.logZStep}
		s.layOut(filters, wavelengths, c.lastZ)
		surveys = append(surveys, s)
	}
	return surveys, nil
}
