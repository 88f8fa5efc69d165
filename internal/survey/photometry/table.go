package photometry

import (
	"context"
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"github.com/photozsql/photozsql/engine"
	"github.com/photozsql/photozsql/internal/files/catalog"
	"github.com/photozsql/photozsql/internal/photoz/library"
	"github.com/photozsql/photozsql/internal/physics"
	"github.com/photozsql/photozsql/internal/setting"
)

// A Table is a catalogue whose bands are known.
type Table struct {
	*catalog.Reader
	Bands []Band
	// Notes say what was assumed in binding. Show them to the user.
	Notes []string

	mapping    Mapping
	filters    []*engine.Filter
	input, fit engine.Space
	unit       engine.FluxUnit
	dust       int
}

// Bind finds the bands of a catalogue.
func Bind(ctx context.Context, file *catalog.Reader, lib *library.Library, m Mapping) (t *Table, err error) {
	t = &Table{Reader: file, mapping: m, dust: -1}
	b := binder{ctx: ctx, file: file, lib: lib}
	t.Bands, err = b.bind(m)
	if err != nil {
		return nil, err
	}
	t.Notes = b.notes
	if err := t.chooseSpaces(); err != nil {
		return nil, err
	}
	if m.DustColumn != "" {
		t.dust, err = file.FindNumeric(m.DustColumn)
		if err != nil {
			return nil, err
		}
	}
	for i := range t.Bands {
		if err := t.checkBand(i); err != nil {
			return nil, err
		}
		t.filters = append(t.filters, t.Bands[i].Filter.Filter)
	}
	return t, nil
}

func (t *Table) chooseSpaces() (err error) {
	m := t.mapping
	t.input, t.unit, err = ParseUnit(m.Unit)
	if err != nil {
		return err
	}
	spaces := map[string]engine.Space{"": t.input, "mag": engine.Magnitudes, "flux": engine.Fluxes}
	fit, known := spaces[m.FitSpace]
	t.fit = fit
	if !known {
		return fmt.Errorf("the space of the fit is mag or flux, not %q", m.FitSpace)
	}
	if !(m.Softening >= 0 && m.AssumeError >= 0 && m.Softening+m.AssumeError < math.Inf(1)) {
		return errors.New("the softening and the assumed error must be finite, and not negative")
	}
	return nil
}

func (t *Table) checkBand(i int) error {
	band := &t.Bands[i]
	value := t.Columns()[band.Value]
	if t.dust >= 0 {
		band.Extinction = -1 // or it would be taken off twice
	}
	for _, column := range []int{band.Value, band.Error, band.Extinction} {
		if column < 0 {
			continue
		}
		if _, err := t.FindNumeric(t.Columns()[column].Name); err != nil {
			return err
		}
	}
	if slices.ContainsFunc(t.Bands[:i], func(b Band) bool { return b.Value == band.Value }) {
		return fmt.Errorf("column %q is given for two bands", value.Name)
	}
	if band.Error < 0 && t.mapping.AssumeError == 0 {
		return setting.Errorf("%s has no column of errors for %q: name one with %v, or give %v (magnitudes)",
			t.Name(), value.Name, setting.Band.To(band.Name+"="+value.Name+",COLUMN"), setting.AssumedError.To("0.05"))
	}
	return t.checkUnit(value)
}

// checkUnit compares the unit that was given with what the file says of a column.
func (t *Table) checkUnit(c catalog.Column) error {
	space, unit, err := ParseUnit(c.Unit)
	if c.Unit != "" && err == nil && (space != t.input || unit != t.unit) {
		if t.mapping.Unit == "" {
			return setting.Errorf("%s declares column %q in %s: give %v", t.Name(), c.Name, c.Unit, setting.Unit.To(c.Unit))
		}
		t.Notes = append(t.Notes, fmt.Sprintf("column %q is read in %s, though the file declares %s", c.Name, t.mapping.Unit, c.Unit))
	}
	if name := strings.ToLower(c.Name); t.mapping.Unit == "" && (strings.Contains(name, "flux") || strings.HasPrefix(name, "f_")) {
		return setting.Errorf("column %q seems to hold fluxes: give %v, such as uJy, nanomaggy or zp25", c.Name, setting.Unit)
	}
	return nil
}

// StandIn reports whether any filter is a built-in stand-in.
func (t *Table) StandIn() bool {
	return slices.ContainsFunc(t.Bands, func(b Band) bool { return b.StandIn() })
}

// Describe says which columns are read as what.
func (t *Table) Describe() string {
	parts := make([]string, len(t.Bands))
	for i, band := range t.Bands {
		if band.Source == "" { // a file
			band.Name = filepath.Base(band.Name)
		}
		parts[i] = band.Name + " = " + t.Columns()[band.Value].Name
		if band.Extinction >= 0 {
			parts[i] += " less " + t.Columns()[band.Extinction].Name
		}
		if band.Error >= 0 {
			parts[i] += " ± " + t.Columns()[band.Error].Name
		} else {
			parts[i] += fmt.Sprintf(" ± %g mag", t.mapping.AssumeError)
		}
	}
	if t.input == engine.Fluxes {
		return "fluxes in " + t.mapping.Unit + ": " + strings.Join(parts, ", ")
	}
	return "magnitudes: " + strings.Join(parts, ", ")
}

// dustReference is the template that weights the extinction law, as in the paper.
const dustReference = 511

// Configure adds to a configuration what the mapping says of units and dust.
func (t *Table) Configure(ctx context.Context, cfg *engine.Config, lib *library.Library) (_ *engine.Config, err error) {
	if t.mapping.SDSSAsinh {
		cfg, err = t.withAsinh(cfg)
		if err != nil {
			return nil, err
		}
	}
	cfg, err = cfg.WithFluxUnit(t.unit)
	if err != nil || t.dust < 0 {
		return cfg, err
	}
	reference, err := lib.Template(ctx, library.ByID(dustReference))
	if err != nil {
		return nil, err
	}
	return cfg.WithExtinction(engine.Extinction{Law: engine.Fitzpatrick, Reference: reference.Template, RV: 3.1})
}

func (t *Table) withAsinh(cfg *engine.Config) (_ *engine.Config, err error) {
	found := false
	for _, band := range t.Bands {
		name, isSDSS := strings.CutPrefix(band.Name, "SDSS/")
		settings := cfg.Band(band.Filter.Filter)
		if system, ok := engine.SDSSMagnitudes(name); isSDSS && ok {
			settings.System = system
			found = true
			cfg, err = cfg.WithBand(settings)
			if err != nil {
				return nil, err
			}
		}
	}
	if !found || t.input != engine.Magnitudes {
		return nil, setting.Errorf("%v needs magnitudes in the filters SDSS/u to SDSS/z", setting.SDSSAsinh)
	}
	return cfg, nil
}

// RedshiftColumn finds the column of known redshifts by its usual names. It returns -1 if there is none.
func (t *Table) RedshiftColumn() int {
	return FindRedshift(t.Reader, func(column int) bool {
		return slices.ContainsFunc(t.Bands, func(b Band) bool { return b.Value == column })
	})
}

// FindRedshift is RedshiftColumn for any catalogue. It passes over columns that are taken.
func FindRedshift(file *catalog.Reader, taken func(column int) bool) int {
	for _, name := range []string{"z_spec", "zspec", "specz", "spec_z", "z_true", "redshift", "z"} {
		if i := file.Index(name); i >= 0 && !taken(i) {
			return i
		}
	}
	return -1
}

// Read fills o from the next row, reusing its slices, and returns the row as
// catalog.Reader.Next does. A missing band is NaN.
func (t *Table) Read(o *engine.Observation) ([]catalog.Value, error) {
	row, err := t.Next()
	if err != nil {
		return nil, err
	}
	*o = engine.Observation{Filters: t.filters, Values: o.Values[:0], Errors: o.Errors[:0], Input: t.input, Fit: t.fit, Softening: t.mapping.Softening}
	if t.dust >= 0 {
		o.Extinction = t.number(row[t.dust])
	}
	for _, band := range t.Bands {
		value, sigma := t.measurement(row, band)
		o.Values = append(o.Values, value)
		o.Errors = append(o.Errors, sigma)
	}
	return row, nil
}

// isMarker compares in single precision, as a file may store it. Only zero itself is zero.
func isMarker(value, marker float64) bool {
	return float32(value) == float32(marker) && (marker != 0 || value == 0)
}

func (t *Table) number(v catalog.Value) float64 {
	if slices.ContainsFunc(t.mapping.Missing, func(marker float64) bool { return isMarker(v.Float, marker) }) {
		return math.NaN()
	}
	return v.Number()
}

func (t *Table) measurement(row []catalog.Value, band Band) (value, sigma float64) {
	if m := &t.mapping; m.HasLimits && isMarker(row[band.Value].Number(), m.LimitMarker) {
		return m.LimitMarker, t.limit(row, band)
	}
	value = t.number(row[band.Value])
	sigma = t.mapping.AssumeError
	if band.Error >= 0 {
		sigma = t.number(row[band.Error])
	} else if t.input == engine.Fluxes {
		sigma *= physics.FluxPerMag * math.Abs(value)
	}
	return t.deredden(row, band, value, sigma)
}

// limit reads an upper limit, which is a brightness, from the column of errors.
func (t *Table) limit(row []catalog.Value, band Band) float64 {
	if band.Error < 0 {
		return math.NaN()
	}
	limit, _ := t.deredden(row, band, t.number(row[band.Error]), 0)
	return limit
}

func (t *Table) deredden(row []catalog.Value, band Band, value, sigma float64) (float64, float64) {
	if band.Extinction < 0 {
		return value, sigma
	}
	extinction := t.number(row[band.Extinction])
	if t.input == engine.Magnitudes {
		return value - extinction, sigma
	}
	gain := math.Exp(physics.FluxPerMag * extinction)
	return value * gain, sigma * gain
}
