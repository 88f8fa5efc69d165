package filefit

import (
	"errors"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/photozsql/photozsql/internal/files/catalog"
	"github.com/photozsql/photozsql/internal/files/qp"
	"github.com/photozsql/photozsql/internal/physics"
)

// A distribution is the posterior as a vector at the end of a summary's row: its quantiles,
// or else its densities. The zero value adds nothing to the row.
type distribution struct {
	redshifts []float64
	levels    []float64 // of the quantiles
	ensemble  bool      // the output is qp's, in which the summary is the ancillary table
}

// withDistribution settles how the output of this name holds posteriors.
// Afterwards Posteriors is set only for the table with a row for each redshift.
func (j Job) withDistribution(name string) (Job, error) {
	ensemble := j.Posteriors && catalog.IsFITS(name)
	if !ensemble && len(j.Quantiles) == 0 {
		return j, nil
	}
	if j.Posteriors && !ensemble {
		return j, errors.New("posteriors as quantiles are a qp ensemble, so name the output .fits; a summary can hold quantiles in any format")
	}
	j.Posteriors = false
	j.distribution = distribution{redshifts: j.Setup.Config.Redshifts(), levels: j.Quantiles, ensemble: ensemble}
	return j, nil
}

func (d *distribution) length() int {
	if len(d.levels) > 0 {
		return len(d.levels)
	}
	return len(d.redshifts)
}

// describe makes the vector of a posterior, in the memory of an earlier one.
func (d *distribution) describe(vector, posterior []float64) []float64 {
	vector = slices.Grow(vector[:0], d.length())[:d.length()]
	if len(d.levels) > 0 {
		physics.Quantiles(vector, d.levels, d.redshifts, posterior)
		return vector
	}
	for i := range vector {
		lo, hi := physics.Cell(d.redshifts, i)
		vector[i] = posterior[i] / (hi - lo)
	}
	return vector
}

// columns are those that follow the status. An ensemble keeps its vectors in a table of their own.
func (d *distribution) columns() []catalog.Column {
	switch {
	case d.ensemble:
		return []catalog.Column{{Name: "zmode", Type: catalog.Real}}
	case len(d.levels) > 0:
		return []catalog.Column{{Name: "z_quantiles", Type: catalog.Real, Length: len(d.levels)}}
	}
	return nil
}

func (d *distribution) addValues(row *cells, g *galaxy) {
	failed := g.failure != nil
	if d.ensemble {
		*row.add() = catalog.Value{Float: g.summary.Peak, Null: failed}
	}
	if failed {
		row.addNulls(d.length())
		return
	}
	for _, x := range g.vector {
		row.add().Float = x
	}
}

func (d *distribution) newWriter(w io.Writer, name string, columns []catalog.Column, keywords []catalog.Keyword) (catalog.Writer, error) {
	switch {
	case d.ensemble && len(d.levels) > 0:
		return qp.NewWriter(w, qp.Quantiles(d.levels), columns, keywords...)
	case d.ensemble:
		return qp.NewWriter(w, qp.Densities(d.redshifts), columns, keywords...)
	case len(d.levels) > 0:
		keywords = append(keywords, catalog.Keyword{Name: "quants", Value: joinNumbers(d.levels)})
	}
	return catalog.NewWriter(w, name, columns, keywords...)
}

func joinNumbers(numbers []float64) string {
	words := make([]string, len(numbers))
	for i, x := range numbers {
		words[i] = strconv.FormatFloat(x, 'g', -1, 64)
	}
	return strings.Join(words, ",")
}
