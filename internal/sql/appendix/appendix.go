// Package appendix holds, byte for byte, the three example batches in the
// appendix of Beck, Dobos, Budavári, Szalay and Csabai (2017), "Photo-z-SQL:
// integrated, flexible photometric redshift computation in a database".
package appendix

import (
	_ "embed"
	"strings"
)

// Configure sets up the 641 templates on a grid of 101 redshifts. Its four
// result sets hold 0, 0, 0 and 641.
//
//go:embed 1-configure.sql
var Configure string

// MaximumLikelihood returns objID and zphot for 100 rows of DR12.Galaxy.
//
//go:embed 2-maximum-likelihood.sql
var MaximumLikelihood string

// Bayesian returns 100 rows of objID, Redshift and Probability.
//
//go:embed 3-bayesian.sql
var Bayesian string

// A Batch is one of the examples.
type Batch struct {
	File    string // such as 3-bayesian.sql
	Summary string
	SQL     string
}

// Batches are in the paper's order, which is also the order to run them in.
var Batches = []Batch{
	{"1-configure.sql", "sets up the 641 templates and the redshift grid; run it first", Configure},
	{"2-maximum-likelihood.sql", "the best redshift of 100 galaxies in DR12.Galaxy", MaximumLikelihood},
	{"3-bayesian.sql", "100 rows of a galaxy's probability by redshift", Bayesian},
}

// Find takes any of 3, bayesian, 3-bayesian and 3-bayesian.sql.
func Find(name string) (Batch, bool) {
	name = strings.TrimSuffix(strings.ToLower(name), ".sql")
	for _, batch := range Batches {
		stem := strings.TrimSuffix(batch.File, ".sql")
		number, title, _ := strings.Cut(stem, "-")
		if name == stem || name == number || name == title {
			return batch, true
		}
	}
	return Batch{}, false
}
