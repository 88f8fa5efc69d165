package filefit

import (
	"math"
	"slices"

	"github.com/photozsql/photozsql/internal/files/catalog"
	"github.com/photozsql/photozsql/internal/physics"
	"github.com/photozsql/photozsql/internal/survey/specz"
)

// A transform is the column pit: the posterior's probability below the known redshift.
// The zero value adds nothing to the row.
type transform struct {
	redshifts []float64
	known     int // among the copied columns
}

// newTransform gives a summary the column if the catalogue has known redshifts.
func (j Job) newTransform(copied []int) transform {
	known := j.Table.RedshiftColumn()
	if j.Posteriors || known < 0 || !j.Table.Columns()[known].Type.Numeric() {
		return transform{}
	}
	return transform{j.Setup.Config.Redshifts(), slices.Index(copied, known)}
}

func (t *transform) columns() []catalog.Column {
	if t.redshifts == nil {
		return nil
	}
	return []catalog.Column{{Name: "pit", Type: catalog.Real}}
}

// of is NaN for a galaxy with no known redshift.
func (t *transform) of(g *galaxy, posterior []float64) float64 {
	if t.redshifts == nil {
		return math.NaN()
	}
	z := specz.Known(g.copied[t.known].Number())
	if !(z >= 0) {
		return math.NaN()
	}
	return physics.Below(z, t.redshifts, posterior)
}

func (t *transform) addValue(row *cells, g *galaxy) {
	switch {
	case t.redshifts == nil:
	case g.failure != nil:
		row.addNulls(1)
	default:
		row.addNumbers(g.pit)
	}
}
