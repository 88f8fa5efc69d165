// Package curvefile reads filter responses and spectra from text, ECSV, FITS
// tables, EAZY's FILTER.RES and the VOTables of the SVO Filter Profile Service.
//
// It does not use the catalogue readers, which the proxies must not link.
package curvefile

import (
	"bytes"
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/photozsql/photozsql/engine"
	"github.com/photozsql/photozsql/internal/files/textfile"
	"github.com/photozsql/photozsql/internal/setting"
)

// A File is the content of a curve file, in the file's order and units.
type File struct {
	Wavelength, Value []float64
	Unit              Unit            // as the file declares it
	Detector          engine.Detector // as the file declares it, else photon counting
	Flux              Flux            // as the file declares it
}

// Parse reads a file that holds one curve, in any format and any common encoding.
func Parse(data []byte) (File, error) { return ParseEntry(data, "") }

// ParseEntry reads one curve of a file that may hold several. The choice is its
// number, from 1, or its name, or words from its name.
func ParseEntry(data []byte, choice string) (File, error) {
	entries, err := ParseAll(data)
	if err != nil {
		return File{}, err
	}
	entry, err := entries.Choose(choice)
	if err != nil {
		return File{}, err
	}
	return entry.Read()
}

// ParseAll finds the curves of a file: the entries of a FILTER.RES, the columns
// of a table, or the only one.
func ParseAll(data []byte) (Entries, error) {
	if bytes.HasPrefix(data, []byte(fitsMark)) {
		return parseFITS(data)
	}
	text, err := textfile.Decode(data)
	if err != nil {
		return nil, err
	}
	start := strings.TrimSpace(text[:min(len(text), 4096)])
	switch {
	case strings.HasPrefix(start, "<") && strings.Contains(start, "VOTABLE"):
		return Entries{{Read: func() (File, error) { return parseVOTable([]byte(text)) }}}, nil
	case isECSV(start):
		return parseECSV(text)
	case isFilterRes(start):
		return parseFilterRes(text)
	}
	return Entries{{Read: func() (File, error) { return parseText(text) }}}, nil
}

// Curve returns the curve in Angstrom. A point at wavelength zero, with which
// some spectra are padded, is left out.
func (f File) Curve() (engine.Curve, error) {
	unit := float64(cmp.Or(f.Unit, Angstrom))
	if unit == 1 && !slices.Contains(f.Wavelength, 0) {
		return engine.NewCurve(f.Wavelength, f.Value)
	}
	wavelength := make([]float64, 0, len(f.Value))
	value := make([]float64, 0, len(f.Value))
	for i, w := range f.Wavelength {
		if w != 0 || f.Value[i] != 0 {
			wavelength = append(wavelength, w*unit)
			value = append(value, f.Value[i])
		}
	}
	return engine.NewCurve(wavelength, value)
}

var errUnit = setting.Errorf("wavelengths are read as Angstrom unless the file or %v says otherwise", setting.WavelengthUnit.To("nm|micron"))

// Filter returns the curve as a filter, unless it lies where no photometry is
// done, which shows a wrong unit or swapped columns.
func (f File) Filter(name string) (*engine.Filter, error) {
	curve, err := f.Curve()
	if err != nil {
		return nil, fmt.Errorf("filter %s: %w", name, err)
	}
	filter, err := engine.NewFilter(name, curve, f.Detector)
	if err != nil {
		return nil, err
	}
	// No survey band lies below GALEX's, whereas optical bands in nm do.
	lowest := 1300.0
	if f.Unit != 0 {
		lowest = 100
	}
	highest := 1e8
	if f.Unit == Micron {
		highest = 3.2e7 // past this lie optical bands in Angstrom
	}
	pivot := filter.Pivot()
	if !(pivot >= lowest && pivot <= highest) {
		return nil, fmt.Errorf("filter %s would be centred on %.4g Angstrom, which is implausible: %w", name, pivot, errUnit)
	}
	if f.Unit == 0 && namesInfraredBand(name, pivot*float64(Nanometre)) {
		return nil, fmt.Errorf("filter %s would be centred on %.0f Angstrom, but its name suggests %.0f nm: %w", name, pivot, pivot, errUnit)
	}
	return filter, nil
}

// Template returns the curve as a template in f_lambda, unless it has no part in the
// optical or the near infrared, which shows a wrong unit or swapped columns.
func (f File) Template(name string) (*engine.Template, error) {
	f.Value = f.Flux.perWavelength(f.Wavelength, f.Value)
	curve, err := f.Curve()
	if err != nil {
		return nil, fmt.Errorf("template %s: %w", name, err)
	}
	from, to := curve.Range()
	// A spectrum in nm that runs from the ultraviolet starts below 91.2.
	suspect := f.Unit == 0 && (to < 3000 || from < 90 && to < 9000)
	if suspect || to < 912 || from > 1e5 {
		return nil, fmt.Errorf("template %s would span %.4g to %.4g Angstrom, which is implausible: %w", name, from, to, errUnit)
	}
	return engine.NewTemplate(name, curve)
}
