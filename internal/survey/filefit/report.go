package filefit

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/photozsql/photozsql/engine"
	"github.com/photozsql/photozsql/internal/photoz/classify"
)

// A Report counts what became of the rows.
type Report struct {
	Rows, Failed, AtEdge, PoorFits int64
	// TooBright counts the rows that no galaxy at their redshift could be as bright as.
	TooBright int64
	// Classes counts the rows by classify.Class.
	Classes [3]int64

	failures map[engine.Failure]*tally
	warnings map[engine.Warning]*tally
}

type tally struct {
	rows, first int64
	within      string // names the part of the first row, if there are parts
}

func count[K comparable](tallies *map[K]*tally, cause K, row int64) {
	if *tallies == nil {
		*tallies = map[K]*tally{}
	}
	if (*tallies)[cause] == nil {
		(*tallies)[cause] = &tally{first: row}
	}
	(*tallies)[cause].rows++
}

func (r *Report) add(g *galaxy) {
	r.Rows++
	if g.failure != nil {
		r.Failed++
		count(&r.failures, *g.failure, g.number)
	} else if g.summary.AtEdge {
		r.AtEdge++
	}
	if g.failure == nil && g.summary.Best.PoorFit {
		r.PoorFits++
	}
	if g.classified {
		r.Classes[g.verdict.Class]++
	}
	if g.tooBright && (!g.classified || g.verdict.Class == classify.Galaxy) {
		r.TooBright++
	}
	for _, w := range g.warnings {
		count(&r.warnings, w, g.number)
	}
}

// isTooBright reports whether an apparent AB magnitude at redshift z outshines every known galaxy.
func isTooBright(magnitude, z float64) bool {
	const brightestGalaxy = -26.5
	// Roughly, for H0 = 70 and Omega_m = 0.3.
	comovingMpc := 4283 * z / (1 + 0.34*z)
	// M = m - 5 log10(D (1+z) / 10 pc) + 2.5 log10(1+z), in the band that is observed.
	return magnitude-25-2.5*math.Log10(comovingMpc*comovingMpc*(1+z)) < brightestGalaxy
}

// Causes gives a line for each cause of failure or doubt, the commonest first.
func (r *Report) Causes() []string {
	type cause struct {
		*tally
		text string
	}
	var causes []cause
	for failure, t := range r.failures {
		causes = append(causes, cause{t, fmt.Sprintf("no fit (status %d): %s", failure.Code, failure.Cause)})
	}
	for warning, t := range r.warnings {
		causes = append(causes, cause{t, warning.String()})
	}
	slices.SortFunc(causes, func(a, b cause) int { return cmp.Or(cmp.Compare(b.rows, a.rows), cmp.Compare(a.text, b.text)) })
	var lines []string
	for _, c := range causes {
		lines = append(lines, fmt.Sprintf("%d of %d rows, first row %d%s: %s", c.rows, r.Rows, c.first, c.within, c.text))
	}
	if r.AtEdge > 0 {
		lines = append(lines, fmt.Sprintf("%d of %d rows peak at an end of the redshift grid (at_edge)", r.AtEdge, r.Rows))
	}
	return lines
}
