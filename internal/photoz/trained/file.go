package trained

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"

	"github.com/photozsql/photozsql/internal/files/textfile"
	"github.com/photozsql/photozsql/internal/photoz/calibration"
	"github.com/photozsql/photozsql/internal/photoz/saved"
)

const (
	formatName    = "photozsql model"
	formatVersion = 3
	maxFileBytes  = 64 << 20
)

// Write writes the model as JSON, in the current version.
func (m Model) Write(w io.Writer) error {
	m.Format = formatName
	m.Version = formatVersion
	return json.NewEncoder(w).Encode(m)
}

// ReadFile reads the model at path.
func ReadFile(path string) (*Model, error) {
	in, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer in.Close()
	return Read(in)
}

// Read reads what Write wrote. Apply checks the numbers.
func Read(r io.Reader) (*Model, error) {
	data, err := io.ReadAll(io.LimitReader(textfile.NewReader(r, nil), maxFileBytes+1))
	if err != nil {
		return nil, err
	}
	if len(data) > maxFileBytes {
		return nil, fmt.Errorf("a model has at most %d MiB", maxFileBytes>>20)
	}
	if err := saved.CheckHeader(data, kind, formatVersion); err != nil {
		return nil, err
	}
	m := new(Model)
	decoder := json.NewDecoder(bytes.NewReader(data))
	decoder.DisallowUnknownFields()
	err = decoder.Decode(m)
	incomplete := func(f calibration.Filter) bool { return f.Curve == "" || !(f.ErrorScale > 0) }
	switch {
	case err != nil:
		return nil, fmt.Errorf("the model cannot be read: %w", err)
	case len(m.Spectra) == 0 || len(m.Spectra) > MaxTemplates:
		return nil, fmt.Errorf("a model has 1 to %d spectra, not %d", MaxTemplates, len(m.Spectra))
	case !(m.ErrorScale > 0) || slices.ContainsFunc(m.Filters, incomplete):
		return nil, errors.New("the model needs an errorScale above 0, and so does each of its filters, with a curve")
	}
	return m, nil
}
