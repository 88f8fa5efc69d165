// Package specz reads the galaxies of a catalogue whose redshifts are known,
// usually from spectra: to calibrate or train on them, or to score estimates.
package specz

import (
	"fmt"
	"slices"

	"github.com/photozsql/photozsql/engine"
	"github.com/photozsql/photozsql/internal/setting"
	"github.com/photozsql/photozsql/internal/survey/photometry"
)

// A Source fills o with its next galaxy and returns the known redshift, or io.EOF.
type Source func(o *engine.Observation) (redshift float64, err error)

// TableSource reads a catalogue whose known redshifts are in a column. With no
// name given, it looks for the usual ones.
func TableSource(table *photometry.Table, known string) (Source, error) {
	column, err := knownColumn(table, known)
	if err != nil {
		return nil, err
	}
	return func(o *engine.Observation) (float64, error) {
		row, err := table.Read(o)
		if err != nil {
			return 0, err
		}
		return Known(row[column].Number()), nil
	}, nil
}

func knownColumn(table *photometry.Table, known string) (int, error) {
	if known == "" {
		i := table.RedshiftColumn()
		if i < 0 {
			return 0, setting.Errorf("%s has no column such as z_spec: name the known redshifts with %v; it has %s",
				table.Name(), setting.KnownColumn, table.ColumnList())
		}
		known = table.Columns()[i].Name
	}
	column, err := table.FindNumeric(known)
	if err != nil {
		return 0, err
	}
	if slices.ContainsFunc(table.Bands, func(b photometry.Band) bool { return b.Value == column }) {
		return 0, fmt.Errorf("column %q is a band, so it cannot also hold the known redshifts", known)
	}
	return column, nil
}
