// Package calibration reads and writes the files that hold filters' zero points
// and error scales. The engine finds and applies those.
package calibration

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"os"

	"github.com/photozsql/photozsql/engine"
	"github.com/photozsql/photozsql/internal/files/textfile"
	"github.com/photozsql/photozsql/internal/photoz/library"
	"github.com/photozsql/photozsql/internal/photoz/saved"
)

const (
	formatName    = "photozsql calibration"
	formatVersion = 1
	maxFileBytes  = 4 << 20
)

// File is a saved calibration.
type File struct {
	Format  string   `json:"format"`
	Version int      `json:"version"`
	Owner   string   `json:"owner,omitempty"` // the login that saved it
	Filters []Filter `json:"filters"`
}

// Filter is the calibration of one filter.
type Filter struct {
	Filter     string  `json:"filter"`          // an ID, name or URL
	Curve      string  `json:"curve,omitempty"` // a hash of the curve that was calibrated
	ZeroPoint  float64 `json:"zeroPoint"`
	ErrorScale float64 `json:"errorScale"`
}

// Add appends the calibration of a filter of the library.
func (f *File) Add(e library.Entry, c engine.FilterCalibration) {
	f.Filters = append(f.Filters, Filter{e.Ref().String(), c.Filter.Key().String(), c.ZeroPoint, c.ErrorScale})
}

// Resolve loads the filters. It also returns a warning for each whose curve is
// no longer the one that was calibrated. If load returns nil, that one is skipped.
func (f *File) Resolve(load func(Filter) (*engine.Filter, error)) (filters []engine.FilterCalibration, doubts []string, err error) {
	seen := map[engine.Key]string{}
	for _, entry := range f.Filters {
		filter, err := load(entry)
		if err != nil {
			return nil, nil, err
		}
		if filter == nil {
			continue
		}
		if earlier, twice := seen[filter.Key()]; twice {
			return nil, nil, fmt.Errorf("the calibration gives one filter twice, as %q and %q", earlier, entry.Filter)
		}
		seen[filter.Key()] = entry.Filter
		if entry.Curve != "" && entry.Curve != filter.Key().String() {
			doubts = append(doubts, changedCurve(filter, entry))
		}
		filters = append(filters, engine.FilterCalibration{Filter: filter, ZeroPoint: entry.ZeroPoint, ErrorScale: entry.ErrorScale})
	}
	// A stand-in that has lost its ID keeps its calibration, so that old answers can be had again.
	for _, entry := range f.Filters {
		entry.Filter = library.FormerName(entry.Curve)
		if entry.Filter == "" {
			continue
		}
		filter, err := load(entry)
		if err != nil {
			return nil, nil, err
		}
		if filter != nil && seen[filter.Key()] == "" {
			filters = append(filters, engine.FilterCalibration{Filter: filter, ZeroPoint: entry.ZeroPoint, ErrorScale: entry.ErrorScale})
		}
	}
	return filters, doubts, nil
}

func changedCurve(filter *engine.Filter, entry Filter) string {
	doubt := "the curve of filter " + filter.Name() + " has changed since it was calibrated"
	if why := library.Superseded(entry.Curve); why != "" {
		return doubt + "; " + why
	}
	return doubt
}

// Write writes the file as JSON, in the current version.
func (f File) Write(w io.Writer) error {
	f.Format = formatName
	f.Version = formatVersion
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	encoder.SetEscapeHTML(false)
	return encoder.Encode(f)
}

// ReadFile reads the file at path.
func ReadFile(path string) (File, error) {
	in, err := os.Open(path)
	if err != nil {
		return File{}, err
	}
	defer in.Close()
	return Read(in)
}

// Read reads what Write wrote, also after a person has edited it.
func Read(r io.Reader) (File, error) {
	data, err := io.ReadAll(io.LimitReader(textfile.NewReader(r, nil), maxFileBytes+1))
	if err != nil {
		return File{}, err
	}
	if len(data) > maxFileBytes {
		return File{}, fmt.Errorf("a calibration file has at most %d bytes", maxFileBytes)
	}
	if err := saved.CheckHeader(data, kind, formatVersion); err != nil {
		return File{}, err
	}
	var f File
	decoder := json.NewDecoder(bytes.NewReader(data))
	decoder.DisallowUnknownFields() // a misspelt zeroPoint must not become 0
	if err := decoder.Decode(&f); err != nil {
		return File{}, fmt.Errorf("the calibration cannot be read: %w", err)
	}
	if len(f.Filters) == 0 {
		return File{}, errors.New("the calibration has no filters")
	}
	var given struct {
		Filters []struct{ ZeroPoint *float64 }
	} // tells null or absent from 0
	if err := json.Unmarshal(data, &given); err != nil {
		return File{}, err
	}
	for i, filter := range f.Filters {
		if filter.Filter == "" || given.Filters[i].ZeroPoint == nil || !(filter.ErrorScale > 0) {
			return File{}, fmt.Errorf("entry %d of the calibration needs a filter, a zeroPoint, and an errorScale above 0", i+1)
		}
	}
	return f, nil
}

// FluxFactor returns what a zero point multiplies fluxes by.
func FluxFactor(zeroPoint float64) float64 { return math.Pow(10, 0.4*zeroPoint) }
