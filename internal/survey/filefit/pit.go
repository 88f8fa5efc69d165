package filefit

import (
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

func (t transform) columns() []catalog.Column {
	if t.redshifts == nil {
		return nil
	}
	return []catalog.Column{{Name: "pit", Type: catalog.Real}}
}

// of is null for a galaxy with no known redshift.
func (t transform) of(g *galaxy, posterior []float64) catalog.Value {
	if t.redshifts == nil {
		return catalog.Value{Null: true}
	}
	z := specz.Known(g.copied[t.known].Number())
	if !(z >= 0) {
		return catalog.Value{Null: true}
	}
	return catalog.Value{Float: physics.Below(z, t.redshifts, posterior)}
}

func (t transform) appendValue(row []catalog.Value, g *galaxy) []catalog.Value {
	if t.redshifts == nil {
		return row
	}
	return append(row, catalog.Value{Float: g.pit.Float, Null: g.pit.Null || g.failure != nil})
}
