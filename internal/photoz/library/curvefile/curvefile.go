// Package curvefile reads filter responses and spectra from two-column text and
// from the VOTables of the SVO Filter Profile Service.
package curvefile

import (
	"bytes"
	"cmp"
	"fmt"
	"io"
	"strings"

	"github.com/photozsql/photozsql/engine"
	"github.com/photozsql/photozsql/internal/files/textfile"
	"github.com/photozsql/photozsql/internal/setting"
)

// A Unit is a unit of wavelength, as a number of Angstrom. Zero is undeclared.
type Unit float64

// The units of wavelength.
const (
	Angstrom  Unit = 1
	Nanometre Unit = 10
	Micron    Unit = 1e4
)

// ParseUnit reads the name of a unit. The empty name is the undeclared unit.
func ParseUnit(name string) (Unit, error) {
	switch strings.TrimSuffix(strings.ToLower(strings.TrimSpace(name)), "s") {
	case "":
		return 0, nil
	case "a", "aa", "å", "angstrom", "ångström", "0.1nm":
		return Angstrom, nil
	case "nm", "nanometer", "nanometre":
		return Nanometre, nil
	case "um", "µm", "μm", "micron", "micrometer", "micrometre":
		return Micron, nil
	}
	return 0, fmt.Errorf("unknown wavelength unit %q: use angstrom, nm or micron", name)
}

// A File is the content of a curve file, in the file's order and units.
type File struct {
	Wavelength, Value []float64
	Unit              Unit            // as the file declares it
	Detector          engine.Detector // as the file declares it, else photon counting
}

// Parse reads a curve file in either format and in any common encoding.
func Parse(data []byte) (File, error) {
	text, err := io.ReadAll(textfile.NewReader(bytes.NewReader(data), nil))
	if err != nil {
		return File{}, err
	}
	if bytes.Contains(text[:min(len(text), 4096)], []byte("VOTABLE")) && bytes.HasPrefix(bytes.TrimSpace(text), []byte("<")) {
		return parseVOTable(text)
	}
	return parseText(string(text))
}

// Curve returns the curve in Angstrom. A point at wavelength zero, with which
// some spectra are padded, is left out.
func (f File) Curve() (engine.Curve, error) {
	unit := float64(cmp.Or(f.Unit, Angstrom))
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
	if pivot := filter.Pivot(); !(pivot >= lowest && pivot <= 1e8) {
		return nil, fmt.Errorf("filter %s would be centred on %.4g Angstrom, which is implausible: %w", name, pivot, errUnit)
	}
	return filter, nil
}

// Template returns the curve as a template, unless it has no part in the
// optical or the near infrared, which shows a wrong unit or swapped columns.
func (f File) Template(name string) (*engine.Template, error) {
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
