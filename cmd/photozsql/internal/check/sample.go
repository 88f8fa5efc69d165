package check

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/photozsql/photozsql/engine"
	"github.com/photozsql/photozsql/internal/photoz/library"
	"github.com/photozsql/photozsql/internal/photoz/simulate"
)

const (
	sampleSize = 200
	sampleSeed = 2017

	values    = "SqlArray.FloatArrayMax.Vector_5(g.dered_u, g.dered_g, g.dered_r, g.dered_i, g.dered_z)"
	errorBars = "SqlArray.FloatArrayMax.Vector_5(g.modelMagErr_u, g.modelMagErr_g, g.modelMagErr_r, g.modelMagErr_i, g.modelMagErr_z)"
	settings  = "1, SqlArray.IntArrayMax.Vector_5(14, 15, 16, 17, 18), 0.0, 0, 0.01"
	arguments = values + ", " + errorBars + ", " + settings

	// The calls of the paper's second and third batches, on a table g.
	fit       = "PhotoZSQL.[Compute].PhotoZMinChiSqr_ID(" + arguments + ")"
	posterior = "PhotoZSQL.[Compute].PhotoZBayesian_ID(" + arguments + ")"
)

// A galaxy is simulated photometry, with the answers that the engine gives when no SQL is involved.
type galaxy struct {
	id         string
	photometry []float64 // five magnitudes and their errors, each exactly a real
	redshift   float64
	posterior  []float64
}

type sample struct {
	galaxies []galaxy
	grid     []float64
}

func newSample(ctx context.Context) (*sample, error) {
	lib, err := library.Open(library.Builtin, library.Options{Offline: true})
	if err != nil {
		return nil, err
	}
	simulator, err := simulate.New(ctx, lib, sampleSeed)
	if err != nil {
		return nil, err
	}
	config, err := paperConfig(ctx, lib)
	if err != nil {
		return nil, err
	}
	observation := engine.Observation{Softening: 0.01}
	for id := 14; id <= 18; id++ {
		filter, err := lib.Filter(ctx, library.ByID(id))
		if err != nil {
			return nil, err
		}
		observation.Filters = append(observation.Filters, filter.Filter)
	}
	fitter := engine.NewFitter(config, engine.NewCache(engine.DefaultCacheBudget))
	s := &sample{grid: config.Redshifts()}
	for range sampleSize {
		g, err := fitGalaxy(ctx, fitter, observation, simulator.Next())
		if err != nil {
			return nil, err
		}
		s.galaxies = append(s.galaxies, g)
	}
	return s, nil
}

// paperConfig is what the paper's first batch sets up.
func paperConfig(ctx context.Context, lib *library.Library) (*engine.Config, error) {
	refs, err := library.ParseTemplates("511-1151")
	if err != nil {
		return nil, err
	}
	templates, err := lib.Templates(ctx, refs)
	if err != nil {
		return nil, err
	}
	models := engine.Models{FluxMultiplier: 1, Redshifts: engine.Grid{From: 0.001, To: 1.001, Step: 0.01}, LuminositySteps: 11}
	for _, template := range templates {
		models.Templates = append(models.Templates, template.Template)
	}
	return engine.NewConfig().WithModels(models)
}

func fitGalaxy(ctx context.Context, fitter *engine.Fitter, o engine.Observation, simulated simulate.Galaxy) (galaxy, error) {
	g := galaxy{id: strconv.FormatInt(simulated.ID, 10)}
	for _, x := range slices.Concat(simulated.Mags[:], simulated.Errors[:]) {
		g.photometry = append(g.photometry, float64(float32(x)))
	}
	o.Values = g.photometry[:len(o.Filters)]
	o.Errors = g.photometry[len(o.Filters):]
	best, err := fitter.MaxLikelihood(ctx, &o)
	if err != nil {
		return galaxy{}, err
	}
	g.redshift = best.Redshift
	probabilities, err := fitter.Posterior(ctx, &o)
	g.posterior = slices.Clone(probabilities)
	return g, err
}

// load makes #galaxy, with SkyServer's names and types. Its key is what browse mode adds to a result.
func (s *sample) load(ctx context.Context, c *connection) error {
	var rows []string
	for _, g := range s.galaxies {
		row := g.id
		for _, x := range g.photometry {
			row += ", " + strconv.FormatFloat(x, 'e', -1, 64)
		}
		rows = append(rows, "("+row+")")
	}
	return c.exec(ctx, `CREATE TABLE #galaxy (objID bigint NOT NULL PRIMARY KEY,
		dered_u real, dered_g real, dered_r real, dered_i real, dered_z real,
		modelMagErr_u real, modelMagErr_g real, modelMagErr_r real, modelMagErr_i real, modelMagErr_z real)`,
		"INSERT INTO #galaxy VALUES "+strings.Join(rows, ", "))
}

func (s *sample) find(id string) (galaxy, error) {
	i := slices.IndexFunc(s.galaxies, func(g galaxy) bool { return g.id == id })
	if i < 0 {
		return galaxy{}, fmt.Errorf("no galaxy has the objID %s", id)
	}
	return s.galaxies[i], nil
}

// above counts the galaxies beyond a redshift.
func (s *sample) above(redshift float64) (count int) {
	for _, g := range s.galaxies {
		if g.redshift > redshift {
			count++
		}
	}
	return count
}

// agrees allows for the order of a sum, and for nothing that a wrong input would cause.
func agrees(cell string, want float64) bool {
	got, err := strconv.ParseFloat(cell, 64)
	return err == nil && math.Abs(got-want) <= 1e-12
}

// compareRedshifts takes rows of objID and redshift, for so many distinct galaxies.
func (s *sample) compareRedshifts(rows [][]string, count int) (string, error) {
	seen := map[string]bool{}
	for _, row := range rows {
		g, err := s.find(row[0])
		if err != nil {
			return "", err
		}
		if len(row) < 2 || !agrees(row[1], g.redshift) {
			return "", fmt.Errorf("galaxy %s has the redshift %v, but the engine gives %v", g.id, row[1:], g.redshift)
		}
		seen[g.id] = true
	}
	if len(rows) != count || len(seen) != count {
		return "", fmt.Errorf("%d rows for %d galaxies, expected %d", len(rows), len(seen), count)
	}
	return fmt.Sprintf("%d of %d redshifts equal the engine's", count, count), nil
}

// comparePosteriors takes so many distinct rows of objID, redshift and probability.
func (s *sample) comparePosteriors(rows [][]string, count int) (string, error) {
	seen := map[[2]string]bool{}
	for _, row := range rows {
		g, err := s.find(row[0])
		if err != nil {
			return "", err
		}
		point := slices.IndexFunc(s.grid, func(z float64) bool { return len(row) == 3 && agrees(row[1], z) })
		if point < 0 || !agrees(row[2], g.posterior[point]) {
			return "", fmt.Errorf("the row %v is not in the engine's posterior", row)
		}
		seen[[2]string(row)] = true
	}
	if len(rows) != count || len(seen) != count {
		return "", fmt.Errorf("%d rows for %d points, expected %d", len(rows), len(seen), count)
	}
	return fmt.Sprintf("%d of %d probabilities equal the engine's", count, count), nil
}
