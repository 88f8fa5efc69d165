package main

import (
	"context"
	"math"
	"path/filepath"
	"slices"

	"github.com/photozsql/photozsql/engine"
	"github.com/photozsql/photozsql/internal/files/catalog"
	"github.com/photozsql/photozsql/internal/photoz/library"
	"github.com/photozsql/photozsql/internal/photoz/preset"
	"github.com/photozsql/photozsql/internal/photoz/train"
	"github.com/photozsql/photozsql/internal/survey/photometry"
	"github.com/photozsql/photozsql/internal/survey/specz"
	"github.com/photozsql/photozsql/internal/tools/holdout"
)

// A bench is the reference data and a library.
type bench struct {
	data      string
	library   *library.Library
	reference *engine.Filter
	preset    *preset.Preset
	cache     *engine.Cache
}

// A survey is a catalogue, set up as `photozsql fit` does by default.
type survey struct {
	config   *engine.Config
	far      *engine.Config // the same, with the grid of `--recommended`
	galaxies []train.Galaxy
}

const (
	leastRedshift = 0.002
	softening     = 0.01
)

var fourteenBands = []string{"u", "f435w", "b", "v", "f606w", "r", "f775w", "i", "f850lp", "f125w", "j", "f160w", "h", "ks"}

func (b bench) read(ctx context.Context, name, only string, m photometry.Mapping) (s survey, err error) {
	file, err := catalog.Open(filepath.Join(b.data, "catalogs", name+".csv"), catalog.Options{Only: only})
	if err != nil {
		return s, err
	}
	defer file.Close()
	m.Softening = softening
	m.Missing = []float64{-99}
	table, err := photometry.Bind(ctx, file, b.library, m)
	if err != nil {
		return s, err
	}
	grid := engine.Grid{From: 0.001, To: table.UsualLastRedshift(), Step: 0.01}
	setup, err := photometry.NewSetup(ctx, table, b.library, photometry.Models{Templates: "COSMOS", Redshifts: grid})
	if err != nil {
		return s, err
	}
	source, err := specz.TableSource(table, "z_spec")
	if err != nil {
		return s, err
	}
	s.config = setup.Config
	if m.HasLimits {
		s.config, err = setup.Config.WithRefinements(engine.Refinements{LimitMarker: m.LimitMarker, LimitSigmas: 1})
	}
	if err != nil {
		return s, err
	}
	models, _ := s.config.Models()
	models.Redshifts.To = table.RecommendedLastRedshift()
	s.far, err = s.config.WithModels(models)
	if err != nil {
		return s, err
	}
	s.galaxies, _, err = specz.ReadGalaxies(ctx, source, leastRedshift)
	return s, err
}

func (b bench) withTemplates(ctx context.Context, cfg *engine.Config, set string) (*engine.Config, error) {
	refs, err := library.ParseTemplates(set)
	if err != nil {
		return nil, err
	}
	templates, err := b.library.Templates(ctx, refs)
	if err != nil {
		return nil, err
	}
	models, _ := cfg.Models()
	models.Templates = nil
	for _, t := range templates {
		models.Templates = append(models.Templates, t.Template)
	}
	return cfg.WithModels(models)
}

func (b bench) sdssTest(ctx context.Context) (survey, error) {
	return b.read(ctx, "sdss_galaxy", "split=test", photometry.Mapping{})
}

// sdssTraining is the other half, without the galaxies that both halves list.
func (b bench) sdssTraining(ctx context.Context) (survey, error) {
	const tolerance = 1e-7 // one catalogue gives a galaxy one redshift
	s, err := b.read(ctx, "sdss_galaxy", "split=train", photometry.Mapping{})
	if err != nil {
		return s, err
	}
	scored, err := b.sdssTest(ctx)
	s.galaxies = without(s.galaxies, scored.galaxies, tolerance)
	return s, err
}

// kcorrect is that program's training set, without any galaxy that could be in the
// SDSS test half. The two were reduced apart, so u and z are too noisy to compare.
func (b bench) kcorrect(ctx context.Context) (survey, error) {
	const uBand, zBand, tolerance = 0, 4, 3e-4
	s, err := b.read(ctx, "sdss_kcorrect_train", "", photometry.Mapping{FilterSets: []string{"SDSS", "2MASS"}, Unit: "nanomaggy"})
	if err != nil {
		return s, err
	}
	scored, err := b.sdssTest(ctx)
	s.galaxies = without(s.galaxies, withoutBand(withoutBand(scored.galaxies, zBand), uBand), tolerance)
	return s, err
}

// goodsSouth reads the bands named, or else all. An error of zero marks a missing band there.
func (b bench) goodsSouth(ctx context.Context, bands ...string) (survey, error) {
	dir := filepath.Join(b.data, "filters", "3dhst_goodss")
	m := photometry.Mapping{Unit: "zp25"}
	for _, band := range bands {
		m.Bands = append(m.Bands, filepath.Join(dir, band+".dat")+"="+band+","+band+"_err")
	}
	if bands == nil {
		m.FilterSets = []string{dir}
	}
	s, err := b.read(ctx, "3dhst_goodss", "", m)
	for _, g := range s.galaxies {
		for i, sigma := range g.Errors {
			if sigma <= 0 {
				g.Values[i] = math.NaN()
			}
		}
	}
	return s, err
}

// boss reads the half that is named: train or test.
func (b bench) boss(ctx context.Context, half string) (survey, error) {
	return b.read(ctx, "boss", "split="+half, photometry.Mapping{FilterSets: []string{"SDSS"}})
}

// dc2 reads a half of the simulated LSST catalogue, where 99 is a non-detection.
func (b bench) dc2(ctx context.Context, half string) (survey, error) {
	const name = "dc2_simulated"
	return b.read(ctx, name, "split="+half, photometry.Mapping{FilterSets: b.curvesOf(name), HasLimits: true, LimitMarker: 99})
}

// jades is for scoring alone.
func (b bench) jades(ctx context.Context) (survey, error) {
	return b.read(ctx, "jades", "", photometry.Mapping{FilterSets: b.curvesOf("jades"), Unit: "nJy"})
}

// cosmos is for scoring alone.
func (b bench) cosmos(ctx context.Context) (survey, error) {
	return b.read(ctx, "3dhst_cosmos", "", photometry.Mapping{FilterSets: b.curvesOf("3dhst_cosmos"), Unit: "zp25"})
}

func (b bench) curvesOf(name string) []string {
	return []string{filepath.Join(b.data, "filters", name)}
}

func (b bench) crenshaw(ctx context.Context, name string) (survey, error) {
	return b.read(ctx, name, "", photometry.Mapping{FilterSets: b.curvesOf(name)})
}

// deep2 is the DEEP2 and 3D-HST catalogue, without any galaxy that could be in
// crenshaw_test. Neither has positions, so redshift and brightness decide.
func (b bench) deep2(ctx context.Context) (survey, error) {
	s, err := b.crenshaw(ctx, "crenshaw_deep2_3dhst")
	if err != nil {
		return s, err
	}
	scored, err := b.crenshaw(ctx, "crenshaw_test")
	s.galaxies = without(s.galaxies, scored.galaxies, sameRedshift)
	return s, err
}

// sameRedshift allows for catalogues that round redshifts to three decimals.
const sameRedshift = 0.0015

// without drops the galaxies that could be scored ones.
func without(galaxies, scored []train.Galaxy, redshiftTolerance float64) []train.Galaxy {
	return holdout.Without(galaxies, scored, marksOf, holdout.Tolerance{Redshift: redshiftTolerance, Magnitude: 0.1})
}

func marksOf(g train.Galaxy) holdout.Marks {
	marks := holdout.Marks{Redshift: g.Redshift, Magnitudes: map[string]float64{}}
	for i, filter := range g.Filters {
		if g.Values[i] > 0 {
			marks.Magnitudes[filter.Key().String()] = magnitude(&g, i)
		}
	}
	return marks
}

// magnitude takes fluxes as nanomaggies. In any other unit they are only compared with each other.
func magnitude(g *train.Galaxy, band int) float64 {
	if g.Input == engine.Fluxes {
		return engine.ABMagnitude(g.Values[band] * float64(engine.Nanomaggy))
	}
	return g.Values[band]
}

// split returns the galaxies outside and inside one of some folds.
func split[T train.Galaxy | train.Estimate](galaxies []T, fold, folds int) (outside, inside []T) {
	for i, g := range galaxies {
		if i%folds == fold {
			inside = append(inside, g)
		} else {
			outside = append(outside, g)
		}
	}
	return outside, inside
}

func withoutBand(galaxies []train.Galaxy, band int) []train.Galaxy {
	galaxies = slices.Clone(galaxies)
	for i := range galaxies {
		g := &galaxies[i]
		g.Filters = slices.Delete(slices.Clone(g.Filters), band, band+1)
		g.Values = slices.Delete(slices.Clone(g.Values), band, band+1)
		g.Errors = slices.Delete(slices.Clone(g.Errors), band, band+1)
	}
	return galaxies
}
