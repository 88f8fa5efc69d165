package photometry

import (
	"errors"
	"slices"
	"strings"

	"github.com/photozsql/photozsql/engine"
	"github.com/photozsql/photozsql/internal/photoz/calibration"
)

// CalibrationFile returns the file for a result on a catalogue.
func CalibrationFile(table *Table, result engine.Calibration) (file calibration.File) {
	for _, fc := range result.Filters {
		i := slices.IndexFunc(table.Bands, func(b Band) bool { return b.Filter.Filter == fc.Filter })
		file.Add(table.Bands[i].Entry, fc)
	}
	return file
}

// MatchCalibration matches a file's filters to a catalogue's bands, by curve or else
// by ID or name. The doubts include the bands that it leaves uncalibrated.
func MatchCalibration(f calibration.File, table *Table) (filters []engine.FilterCalibration, doubts []string, err error) {
	filters, doubts, err = f.Resolve(func(saved calibration.Filter) (*engine.Filter, error) {
		i := slices.IndexFunc(table.Bands, func(b Band) bool { return b.Filter.Filter.Key().String() == saved.Curve })
		if i < 0 {
			i = slices.IndexFunc(table.Bands, func(b Band) bool {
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
