package clienttest

import (
	"encoding/csv"
	"math"
	"os"
	"strings"
	"testing"

	"github.com/photozsql/photozsql/bridge"
	"github.com/photozsql/photozsql/internal/sql/appendix"
	"github.com/photozsql/photozsql/internal/testutil/librarytest"
	"github.com/photozsql/photozsql/internal/testutil/servertest"
	"github.com/photozsql/photozsql/internal/testutil/testenv"
)

// One client is enough here, since TestClients shows that all get the same rows.
func TestAppendixAgreesWithTheOriginal(t *testing.T) {
	options := servertest.Options{
		Tables:    map[string]string{"DR12.Galaxy": testenv.Data(t, "catalogs", "sdss_galaxy.csv")},
		Functions: bridge.FunctionOptions{Library: bridge.LibraryOptions{Dir: librarytest.PublishedDir(t)}},
	}
	best := original(t, "sdss_lp_ml.csv")
	posteriors := original(t, "sdss_lp_flat.csv")
	servertest.Each(t, options, func(t *testing.T, server *servertest.Server) {
		s := &session{t: t, driver: goDriver()(t, server)}
		s.expect(command{verb: "run", sql: appendix.Configure}, "0", "0", "0", "641")
		if n := best.agreeing(s.results(command{verb: "run", sql: appendix.MaximumLikelihood}, 100)); n < 98 {
			t.Errorf("only %d of 100 redshifts are the original's", n)
		}
		for id, rows := range s.results(command{verb: "run", sql: appendix.Bayesian}, 100) {
			if distance := totalVariation(rows, posteriors[id]); distance > 0.02 {
				t.Errorf("the posterior of galaxy %s is %.3f from the original's", id, distance)
			}
		}
	})
}

// original reads what the original code gave.
func original(t *testing.T, name string) results {
	data, err := os.ReadFile(testenv.Data(t, "expected", name))
	if err != nil {
		t.Fatal(err)
	}
	records, err := csv.NewReader(strings.NewReader(string(data))).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	return resultsOf(t, records[1:])
}

// totalVariation takes rows of redshift and probability.
func totalVariation(a, b [][]float64) (distance float64) {
	differences := map[int]float64{}
	for sign, posterior := range map[float64][][]float64{1: a, -1: b} {
		for _, row := range posterior {
			differences[int(math.Round(1000*row[0]))] += sign * row[1]
		}
	}
	for _, difference := range differences {
		distance += math.Abs(difference) / 2
	}
	return distance
}
