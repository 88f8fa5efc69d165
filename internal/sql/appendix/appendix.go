// Package appendix holds, byte for byte, the three example batches in the
// appendix of Beck, Dobos, Budavári, Szalay and Csabai (2017), "Photo-z-SQL:
// integrated, flexible photometric redshift computation in a database".
package appendix

import _ "embed"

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
