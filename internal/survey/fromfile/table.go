package fromfile

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/photozsql/photozsql/engine"
	"github.com/photozsql/photozsql/internal/photoz/calibration"
	"github.com/photozsql/photozsql/internal/survey/photometry"
)

// TableSource reads a catalogue whose known redshifts are in a column. With no
// name given, it looks for the usual ones.
func TableSource(table *photometry.Table, known string) (Source, error) {
	if known == "" {
		i := table.RedshiftColumn()
		if i < 0 {
			return nil, fmt.Errorf("%s has no column such as z_spec: name the known redshifts with --spec; it has %s", table.Name(), table.ColumnList())
		}
		known = table.Columns()[i].Name
	}
	column, err := table.FindNumeric(known)
	if err != nil {
		return nil, err
	}
	if slices.ContainsFunc(table.Bands, func(b photometry.Band) bool { return b.Value == column }) {
		return nil, fmt.Errorf("column %q is a band, so it cannot also hold the known redshifts", known)
	}
	return func(o *engine.Observation) (float64, error) {
		row, err := table.Read(o)
		if err != nil {
			return 0, err
		}
		return row[column].Number(), nil
	}, nil
}

// FileFor returns the file for a result on a catalogue.
func FileFor(table *photometry.Table, result engine.Calibration) (file calibration.File) {
	for _, fc := range result.Filters {
		i := slices.IndexFunc(table.Bands, func(b photometry.Band) bool { return b.Filter.Filter == fc.Filter })
		file.Add(table.Bands[i].Entry, fc)
	}
	return file
}

// Match matches a file's filters to a catalogue's bands, by curve or else
// by ID or name. The doubts include the bands that it leaves uncalibrated.
func Match(f calibration.File, table *photometry.Table) (filters []engine.FilterCalibration, doubts []string, err error) {
	filters, doubts, err = f.Resolve(func(saved calibration.Filter) (*engine.Filter, error) {
		i := slices.IndexFunc(table.Bands, func(b photometry.Band) bool { return b.Filter.Filter.Key().String() == saved.Curve })
		if i < 0 {
			i = slices.IndexFunc(table.Bands, func(b photometry.Band) bool {
				return b.Ref().String() == saved.Filter || strings.EqualFold(b.Name, saved.Filter)
			})
		}
		if i < 0 {
			return nil, nil
		}
		return table.Bands[i].Filter.Filter, nil
	})
	if err != nil {
		return nil, nil, err
	}
	if len(filters) == 0 {
		return nil, nil, errors.New("it calibrates none of the catalogue's filters")
	}
	for _, b := range table.Bands {
		if !slices.ContainsFunc(filters, func(fc engine.FilterCalibration) bool { return fc.Filter.Key() == b.Filter.Filter.Key() }) {
			doubts = append(doubts, "the calibration has nothing for filter "+b.Name)
		}
	}
	return filters, doubts, nil
}
