package engine_test

import (
	"encoding/csv"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"

	"github.com/photozsql/photozsql/engine"
	"github.com/photozsql/photozsql/internal/photoz/library/curvefile"
	"github.com/photozsql/photozsql/internal/photoz/preset"
	"github.com/photozsql/photozsql/internal/testutil/librarytest"
	"github.com/photozsql/photozsql/internal/testutil/testenv"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// sharedCache spares the tests from computing the same photometry again.
var sharedCache = engine.NewCache(0)

var (
	sdssGrid = engine.Grid{From: 0.001, To: 1.001, Step: 0.01}
	deepGrid = engine.Grid{From: 0.001, To: 6.001, Step: 0.01}
)

func configure(templates []*engine.Template, redshifts engine.Grid) *engine.Config {
	return must(engine.NewConfig().WithMissingValue(-99).WithModels(engine.Models{
		Templates: templates, FluxMultiplier: 1, Redshifts: redshifts, LuminositySteps: 11,
	}))
}

// publishedCurves holds what is costly to load from the reference data.
var publishedCurves struct {
	sync.Mutex
	templates map[string][]*engine.Template
	filters   []*engine.Filter // ugriz and F814W
	preset    *preset.Preset
}

func loadPublished(tb testing.TB) (templates map[string][]*engine.Template, filters []*engine.Filter) {
	p := &publishedCurves
	p.Lock()
	defer p.Unlock()
	if p.filters == nil {
		lib := librarytest.Published(tb)
		p.templates = map[string][]*engine.Template{"BPZ": librarytest.Templates(tb, lib, "BPZ"), "COSMOS": librarytest.Templates(tb, lib, "COSMOS")}
		p.preset = must(preset.Load(tb.Context(), lib))
		p.filters = librarytest.Filters(tb, lib, "14", "15", "16", "17", "18", "54")
	}
	return p.templates, p.filters
}

// published configures the template set "COSMOS" or "BPZ".
func published(tb testing.TB, set string, redshifts engine.Grid) *engine.Config {
	templates, _ := loadPublished(tb)
	return configure(templates[set], redshifts)
}

func withHDF(tb testing.TB, cfg *engine.Config) *engine.Config {
	models, _ := cfg.Models()
	_, filters := loadPublished(tb)
	return must(cfg.WithPrior(engine.HDFPrior{Reference: filters[5], LePhare: len(models.Templates) == 641}))
}

func recommended(tb testing.TB, cfg *engine.Config) *engine.Config {
	loadPublished(tb)
	return must(publishedCurves.preset.Apply(cfg))
}

// A table is a CSV file of numbers. What is no number reads as NaN.
type table struct {
	columns []string
	rows    [][]float64
}

func readTable(tb testing.TB, folder, name string) table {
	return readCSV(testenv.Data(tb, folder, name+".csv"))
}

func readCSV(path string) table {
	file := must(os.Open(path))
	defer file.Close()
	records := must(csv.NewReader(file).ReadAll())
	t := table{columns: records[0]}
	for _, record := range records[1:] {
		row := make([]float64, len(record))
		for i, field := range record {
			var err error
			if row[i], err = strconv.ParseFloat(field, 64); err != nil {
				row[i] = math.NaN()
			}
		}
		t.rows = append(t.rows, row)
	}
	return t
}

// A catalogue is photometry with known redshifts.
type catalogue struct {
	rows      []engine.Observation
	ids       []float64
	redshifts []float64
}

// catalogue gives every row the settings of like, and multiplies it by unit.
func (t table) catalogue(like engine.Observation, unit float64, bands []string, valueName, errorName string) catalogue {
	redshiftName := "z_spec"
	if slices.Contains(t.columns, "z_true") {
		redshiftName = "z_true"
	}
	var c catalogue
	for _, row := range t.rows {
		cell := func(pattern, band string) float64 {
			return row[slices.Index(t.columns, strings.ReplaceAll(pattern, "*", band))]
		}
		o := like
		for _, band := range bands {
			value, sigma := cell(valueName, band), cell(errorName, band)
			if value == -99 || sigma <= 0 {
				value = math.NaN()
			}
			o.Values, o.Errors = append(o.Values, value*unit), append(o.Errors, sigma*unit)
		}
		c.rows = append(c.rows, o)
		c.ids = append(c.ids, row[0])
		c.redshifts = append(c.redshifts, cell(redshiftName, ""))
	}
	return c
}

// with returns the catalogue with every row changed.
func (c catalogue) with(change func(*engine.Observation)) catalogue {
	c.rows = slices.Clone(c.rows)
	for i := range c.rows {
		change(&c.rows[i])
	}
	return c
}

// sample returns at most n rows, evenly spread.
func (c catalogue) sample(n int) []engine.Observation {
	n = min(n, len(c.rows))
	rows := make([]engine.Observation, n)
	for i := range rows {
		rows[i] = c.rows[i*len(c.rows)/n]
	}
	return rows
}

var ugriz = strings.Split("ugriz", "")

func sdssFilters(tb testing.TB) []*engine.Filter {
	_, filters := loadPublished(tb)
	return filters[:5:5]
}

func sdssGalaxies(tb testing.TB, softening float64) catalogue {
	like := engine.Observation{Filters: sdssFilters(tb), Softening: softening}
	return readTable(tb, "catalogs", "sdss_galaxy").catalogue(like, 1, ugriz, "dered_*", "modelMagErr_*")
}

// simulatedGalaxies go with the built-in library, and need no reference data.
func simulatedGalaxies(tb testing.TB, softening float64) catalogue {
	like := engine.Observation{Filters: builtinLibrary(tb).sdss, Softening: softening}
	return readCSV(testenv.Testdata(tb, "simulated", "galaxies.csv")).catalogue(like, 1, ugriz, "dered_*", "modelMagErr_*")
}

// survey reads a catalogue that has its own filter files: in all its bands, unless some are named.
func survey(tb testing.TB, name string, like engine.Observation, unit float64, bands ...string) catalogue {
	t := readTable(tb, "catalogs", name)
	if bands == nil {
		for _, column := range t.columns {
			if band, ok := strings.CutSuffix(column, "_err"); ok {
				bands = append(bands, band)
			}
		}
	}
	for _, band := range bands {
		file := must(curvefile.Parse(must(os.ReadFile(testenv.Data(tb, "filters", name, band+".dat")))))
		like.Filters = append(like.Filters, must(file.Filter(band)))
	}
	return t.catalogue(like, unit, bands, "*", "*_err")
}

var deepBands = strings.Fields("u f435w b v f606w r f775w i f850lp f125w j f160w h ks")

func deepGalaxies(tb testing.TB, softening float64, bands ...string) catalogue {
	like := engine.Observation{Input: engine.Fluxes, Fit: engine.Fluxes, Softening: softening}
	return survey(tb, "3dhst_goodss", like, float64(engine.ZeroPointUnit(25)), bands...)
}

// A field is a catalogue with its redshift grid.
type field struct {
	grid engine.Grid
	catalogue
}

func presetFields(tb testing.TB) map[string]field {
	return map[string]field{
		"SDSS":       {sdssGrid, sdssGalaxies(tb, 0.01)},
		"GOODS-S":    {deepGrid, deepGalaxies(tb, 0.01, deepBands...)},
		"GOODS-S-39": {deepGrid, deepGalaxies(tb, 0.01)},
		"3D-HST-44":  {deepGrid, survey(tb, "3dhst_cosmos", engine.Observation{Input: engine.Fluxes, Fit: engine.Fluxes, Softening: 0.01}, float64(engine.ZeroPointUnit(25)))},
		"DC2":        {deepGrid, survey(tb, "dc2_simulated", engine.Observation{Softening: 0.01}, 1)},
		"Crenshaw":   {deepGrid, survey(tb, "crenshaw_test", engine.Observation{Softening: 0.01}, 1)},
	}
}

func inFluxSpace(o *engine.Observation) { o.Fit = engine.Fluxes }

// correlate replaces the errors by a covariance matrix, in which bands are the
// less correlated the farther apart they are listed.
func correlate(neighbours float64) func(*engine.Observation) {
	return func(o *engine.Observation) {
		var matrix []float64
		for i, a := range o.Errors {
			for j, b := range o.Errors {
				matrix = append(matrix, a*b*math.Pow(neighbours, math.Abs(float64(i-j))))
			}
		}
		o.Errors = matrix
	}
}

func totalVariation(p, q []float64) float64 {
	var sum float64
	for i := range p {
		sum += math.Abs(p[i] - q[i])
	}
	return sum / 2
}
