//go:build cgo

package plan_test

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"regexp"
	"strings"
	"testing"

	"github.com/photozsql/photozsql/engine"
	"github.com/photozsql/photozsql/internal/photoz/library"
)

// The tests use simulated galaxies, and toy curves of their own, so that expected
// rows do not move when the built-in library improves.
const (
	configure = `SELECT PhotoZSQL.Config.RemoveInitialization()
		SELECT PhotoZSQL.Config.SetupTemplateList_ID(SqlArray.IntArrayMax.Vector_2(9001, 9002), 1, 0, 1, 0.1, 0, 1)`
	filters = "SqlArray.IntArrayMax.Vector_5(9011, 9012, 9013, 9014, 9015)"

	plainSoftening, wideSoftening = 0.01, 0.5
)

var bands = []string{"u", "g", "r", "i", "z"}

// fixture is the toy library, and an engine that answers with no planner in between.
type fixture struct {
	library   *library.Library
	templates []*engine.Template
	filters   []*engine.Filter
	fitter    *engine.Fitter
	redshifts []float64
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func newFixture(tb testing.TB) *fixture {
	f := &fixture{library: must(library.Open(tb.TempDir(), library.Options{Offline: true}))}
	add := func(kind library.Kind, id int, data string) library.Ref {
		must(f.library.Add(library.Addition{Kind: kind, ID: id, Name: fmt.Sprint("toy/", id), Data: []byte(data)}))
		return library.ByID(id)
	}
	for i, spectrum := range []string{
		"1000 0.01\n2500 0.05\n3900 0.3\n4100 0.8\n5500 1\n12000 0.5\n",
		"1000 1.5\n2500 1\n3600 0.7\n3800 1.4\n5500 1\n12000 0.2\n",
	} {
		f.templates = append(f.templates, must(f.library.Template(tb.Context(), add(library.KindTemplate, 9001+i, spectrum))).Template)
	}
	for i := range bands {
		edge := 3200 + 1200*i
		response := fmt.Sprintf("%d 0\n%d 1\n%d 1\n%d 0\n", edge, edge+100, edge+1100, edge+1200)
		f.filters = append(f.filters, must(f.library.Filter(tb.Context(), add(library.KindFilter, 9011+i, response))).Filter)
	}
	config := must(engine.NewConfig().WithModels(engine.Models{
		Templates: f.templates, FluxMultiplier: 1, Redshifts: engine.Grid{To: 1, Step: 0.1}, LuminositySteps: 1,
	}))
	f.fitter, f.redshifts = engine.NewFitter(config, engine.NewCache(0)), config.Redshifts()
	return f
}

// galaxy is one simulated row. A NaN is NULL.
type galaxy struct {
	id         int
	redshift   float64
	magnitudes []float64
	err        float64
}

func (f *fixture) simulate(random *rand.Rand, id int, redshift float64) galaxy {
	g := galaxy{id: id, redshift: redshift, err: 0.125}
	template := f.templates[id%2]
	reference, _ := template.Magnitude(f.filters[2], redshift)
	for _, filter := range f.filters {
		magnitude, _ := template.Magnitude(filter, redshift)
		// Multiples of 1/64 are exact in real, on any back end.
		g.magnitudes = append(g.magnitudes, math.Round(64*(magnitude-reference+19+0.06*random.NormFloat64()))/64)
	}
	// The u band is far off but has a wide error, so softening, which evens the weights, moves the fit.
	g.magnitudes[0] += 1.25
	return g
}

// catalogue has a twin (9), a missing band (10), no photometry at all (11), and two unknown redshifts.
func (f *fixture) catalogue() []galaxy {
	random := rand.New(rand.NewPCG(1, 2))
	var galaxies []galaxy
	for i, z := range []float64{0.12, 0.21, 0.33, 0.08, 0.42, 0.52, 0.61, 0.74, 0.33, 0.47, 0.25, 0.83} {
		galaxies = append(galaxies, f.simulate(random, i+1, z))
	}
	galaxies[8].magnitudes = galaxies[2].magnitudes
	galaxies[9].magnitudes[0] = math.NaN()
	for i := range bands {
		galaxies[10].magnitudes[i] = math.NaN()
	}
	galaxies[5].redshift, galaxies[9].redshift = math.NaN(), math.NaN()
	return galaxies
}

func (f *fixture) observation(g galaxy, softening float64) *engine.Observation {
	errors := []float64{g.err * 8, g.err, g.err, g.err, g.err}
	return &engine.Observation{Filters: f.filters, Values: g.magnitudes, Errors: errors, Softening: softening}
}

func (f *fixture) bestRedshift(tb testing.TB, g galaxy, softening float64) float64 {
	fit, err := f.fitter.MaxLikelihood(tb.Context(), f.observation(g, softening))
	if err != nil {
		return failureCode(err)
	}
	return fit.Redshift
}

func number(v float64) string {
	if math.IsNaN(v) {
		return "NULL"
	}
	return fmt.Sprintf("%.17e", v)
}

// tables returns the batches that make the test tables. Columns ml and ml_soft,
// and the table posterior, hold the engine's answers.
func (f *fixture) tables(tb testing.TB, galaxies []galaxy) []string {
	batches := []string{
		`CREATE TABLE galaxy (id int PRIMARY KEY, field varchar(10), u real, g real, r real, i real, z real, err real, zspec real, ml float, ml_soft float)`,
		`CREATE TABLE posterior (of_galaxy int, Redshift float, Probability float)`,
		`CREATE TABLE spec (id int PRIMARY KEY, galaxy int, class varchar(32), redshift real)`,
		`CREATE TABLE bin (id int PRIMARY KEY, name varchar(10), low float, high float)`,
		`CREATE TABLE tag (galaxy int, exact varchar(10) COLLATE Latin1_General_CS_AS, folded varchar(10))`,
		`INSERT tag VALUES (1, 'south', 'south'), (2, 'SOUTH', 'SOUTH'), (3, 'north', 'north'), (3, 'NORTH', 'NORTH'),
			(5, 'South', 'South'), (6, 'north', 'north'), (7, 'NORTH', 'NORTH'), (9, NULL, NULL)`,
		`INSERT spec VALUES (1, 1, 'GALAXY', 0.12), (2, 3, 'GALAXY', 0.33), (3, 3, 'QSO', 0.32), (4, 5, 'GALAXY', 0.42),
			(5, 7, 'QSO', 0.61), (6, 8, 'GALAXY', 0.74), (7, 10, 'GALAXY', 0.97), (8, 0, 'STAR', 0)`,
		`INSERT bin VALUES (1, 'local', -0.05, 0.25), (2, 'near', 0.25, 0.45), (3, 'far', 0.45, 0.75), (4, 'remote', 0.75, 1)`,
	}
	var rows, posteriors []string
	softeningMatters := 0
	for _, g := range galaxies {
		if f.bestRedshift(tb, g, plainSoftening) != f.bestRedshift(tb, g, wideSoftening) {
			softeningMatters++
		}
		row := fmt.Sprintf("(%d, '%s'", g.id, []string{"north", "south", "south"}[g.id%3])
		for _, v := range append(g.magnitudes[:5:5], g.err, g.redshift, f.bestRedshift(tb, g, plainSoftening), f.bestRedshift(tb, g, wideSoftening)) {
			row += ", " + number(v)
		}
		rows = append(rows, row+")")
		probabilities, err := f.fitter.Posterior(tb.Context(), f.observation(g, plainSoftening))
		if err != nil {
			posteriors = append(posteriors, fmt.Sprintf("(%d, %s, 0)", g.id, number(failureCode(err))))
		}
		for k, p := range probabilities {
			posteriors = append(posteriors, fmt.Sprintf("(%d, %s, %s)", g.id, number(f.redshifts[k]), number(p)))
		}
	}
	if softeningMatters < len(galaxies)/3 {
		tb.Fatalf("only %d galaxies tell the two softenings apart, so a test could mix them up unseen", softeningMatters)
	}
	return append(batches, "INSERT galaxy VALUES "+strings.Join(rows, ", "), "INSERT posterior VALUES "+strings.Join(posteriors, ", "))
}

var macro = regexp.MustCompile(`\$(z|soft|pz|values|errors|stacked)\(([^()]*)\)|\$ml\(([^(),]*),|\$filters`)

// expand replaces the macros of testdata/README.md by calls or, for the oracle, by stored answers.
func expand(sql string, oracle bool) string {
	return macro.ReplaceAllStringFunc(sql, func(text string) string {
		match := macro.FindStringSubmatch(text)
		name, table := match[1], match[2]+match[3]
		if table != "" {
			table += "."
		}
		if stored, ok := map[string]string{
			"z":    "CAST(" + table + "ml AS float)",
			"soft": "CAST(" + table + "ml_soft AS float)",
			"pz":   "(SELECT Redshift, Probability FROM posterior WHERE of_galaxy = " + table + "id)",
		}[name]; ok && oracle {
			return stored
		}
		column := func(name string) string { return table + name }
		if name == "stacked" {
			column = func(name string) string { return "AVG(" + table + name + ")" }
		}
		values := "SqlArray.FloatArrayMax.Vector_5(" + strings.Join([]string{column("u"), column("g"), column("r"), column("i"), column("z")}, ", ") + ")"
		errors := "SqlArray.FloatArrayMax.Vector_5(8 * " + column("err") + strings.Repeat(", "+column("err"), 4) + ")"
		arguments := values + ", " + errors + ", 1, " + filters + ", 0, 0,"
		switch name {
		case "values":
			return values
		case "errors":
			return errors
		case "z", "stacked":
			return fmt.Sprintf("PhotoZSQL.[Compute].PhotoZMinChiSqr_ID(%s %v)", arguments, plainSoftening)
		case "soft":
			return fmt.Sprintf("PhotoZSQL.[Compute].PhotoZMinChiSqr_ID(%s %v)", arguments, wideSoftening)
		case "pz":
			return fmt.Sprintf("PhotoZSQL.[Compute].PhotoZBayesian_ID(%s %v)", arguments, plainSoftening)
		}
		if text == "$filters" {
			return filters
		}
		return "PhotoZSQL.[Compute].PhotoZMinChiSqr_ID(" + arguments
	})
}

func failureCode(err error) float64 {
	failure, ok := errors.AsType[*engine.Failure](err)
	if !ok {
		panic(err)
	}
	return float64(failure.Code)
}
