package photometry

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"text/tabwriter"

	"github.com/photozsql/photozsql/engine"
	"github.com/photozsql/photozsql/internal/files/catalog"
	"github.com/photozsql/photozsql/internal/photoz/library"
	"github.com/photozsql/photozsql/internal/photoz/library/curvefile"
	"github.com/photozsql/photozsql/internal/setting"
)

// A Table is a catalogue with a Binding applied to it.
type Table struct {
	*catalog.Reader
	Binding
	Bands []Band

	filters []*engine.Filter
	dust    int
	markers []markerCount
}

// A Band is a filter and the places of its columns. That of an absent column is -1.
type Band struct {
	library.Filter
	Reading                  Reading
	Value, Error, Extinction int
	// Path is the file that the curve was read from, if any.
	Path string

	zeroPoint, limit, rows int
}

// Bind finds the bands of a catalogue.
func Bind(ctx context.Context, file *catalog.Reader, lib *library.Library, m Mapping) (*Table, error) {
	binding, err := Resolve(file, lib, m)
	if err != nil {
		return nil, err
	}
	bands, err := binding.Load(ctx, lib)
	if err != nil {
		return nil, err
	}
	return binding.Apply(file, bands)
}

// Load reads the binding's curves, once for all the files that it is applied to.
func (b *Binding) Load(ctx context.Context, lib *library.Library) ([]Band, error) {
	files := map[string]curvefile.Entries{}
	bands := make([]Band, len(b.Readings))
	for i, r := range b.Readings {
		band := &bands[i]
		band.Reading = r
		path, entry := CurveFile(r.Filter)
		band.Path = path
		var err error
		if path == "" {
			band.Filter, err = lib.Filter(ctx, library.ParseRef(r.Filter))
		} else {
			band.Entry = library.Entry{Kind: library.KindFilter, Name: r.Filter}
			band.Filter.Filter, err = readFilter(r.Filter, path, entry, files)
		}
		if err != nil {
			return nil, err
		}
	}
	return bands, nil
}

// Unloaded is Load without the curves, for a table that is described and checked, but not fitted.
func (b *Binding) Unloaded(lib *library.Library) []Band {
	bands := make([]Band, len(b.Readings))
	for i, r := range b.Readings {
		bands[i].Reading = r
		bands[i].Entry = standard(lib, r.Filter)
		bands[i].Name = cmp.Or(bands[i].Name, r.Filter)
	}
	return bands
}

// CurveFile returns the file that a filter names, if there is one, and what follows a #.
// Only commands that a user runs come here, never SQL.
func CurveFile(filter string) (path, entry string) {
	isFile := func(name string) bool {
		info, err := os.Stat(name)
		return err == nil && !info.IsDir()
	}
	if _, err := strconv.Atoi(filter); err != nil && isFile(filter) {
		return filter, ""
	}
	if cut := strings.LastIndexByte(filter, '#'); cut > 0 && isFile(filter[:cut]) {
		return filter[:cut], filter[cut+1:]
	}
	return "", ""
}

func readFilter(name, path, choice string, files map[string]curvefile.Entries) (*engine.Filter, error) {
	if files[path] == nil {
		data, err := os.ReadFile(path)
		if err != nil {
			return nil, err
		}
		files[path], err = curvefile.ParseAll(data)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", path, err)
		}
	}
	if choice == "" && len(files[path]) > 1 {
		return nil, fmt.Errorf("%s holds %d curves: choose one as %[1]s#NUMBER or %[1]s#NAME", path, len(files[path]))
	}
	entry, err := files[path].Choose(choice)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	file, err := entry.Read()
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return file.Filter(name)
}

// Apply finds the binding's columns in a file. The bands are those that Load gave.
func (b *Binding) Apply(file *catalog.Reader, bands []Band) (_ *Table, err error) {
	t := &Table{Reader: file, Binding: *b, Bands: slices.Clone(bands), markers: make([]markerCount, len(bands))}
	find := func(name string) (column int) {
		if name == "" || err != nil {
			return -1
		}
		column, err = file.FindNumeric(name)
		return column
	}
	t.dust = find(b.DustColumn)
	for i := range t.Bands {
		band := &t.Bands[i]
		r := &band.Reading
		band.Value = find(r.Value)
		band.Error = find(r.Error)
		band.Extinction = find(r.Extinction)
		band.zeroPoint = find(r.ZeroPoint)
		band.limit = find(r.LimitColumn())
		if r.Rows != nil && r.Rows.Text == "" {
			band.rows = find(r.Rows.Column)
		} else if r.Rows != nil && err == nil {
			band.rows, err = file.Find(r.Rows.Column)
		}
		t.filters = append(t.filters, band.Filter.Filter)
	}
	if err != nil {
		return nil, err
	}
	return t, nil
}

// StandIn reports whether any filter is a built-in stand-in.
func (t *Table) StandIn() bool {
	return slices.ContainsFunc(t.Bands, func(b Band) bool { return b.StandIn() })
}

// Describe says which columns are read as what, with each filter's wavelength.
func (t *Table) Describe() string {
	b := &t.Binding
	var names []string
	for _, r := range b.Readings {
		if r.Survey != "" && !slices.Contains(names, r.Survey) {
			names = append(names, r.Survey)
		}
	}
	var text strings.Builder
	text.WriteString("bands")
	if len(names) > 0 {
		text.WriteString(" of " + strings.Join(names, ", "))
	}
	text.WriteString(":\n")
	w := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
	for i, r := range b.Readings {
		name := t.Bands[i].Name
		if t.Bands[i].Path != "" {
			name = filepath.Base(name)
		}
		pivot := ""
		if curve := t.Bands[i].Filter.Filter; curve != nil {
			pivot = fmt.Sprintf("%.0f Å", curve.Pivot())
		}
		fmt.Fprintf(w, "  %s\t%s\t%v\t%s\n", name, pivot, r.Unit, b.describeColumns(r))
	}
	_ = w.Flush() // a Builder cannot fail
	return strings.TrimSuffix(text.String(), "\n")
}

func (b *Binding) describeColumns(r Reading) string {
	text := r.Value
	if r.ZeroPoint != "" {
		text += " plus " + r.ZeroPoint
	}
	if r.Extinction != "" && r.Transmission {
		text += " over " + r.Extinction
	} else if r.Extinction != "" {
		text += " less " + r.Extinction
	}
	switch {
	case r.Error == "":
		text += fmt.Sprintf(" ± %g mag", b.AssumeError)
	case r.InverseVariance:
		text += " ± 1/sqrt(" + r.Error + ")"
	default:
		text += " ± " + r.Error
	}
	if r.ErrorFactor != 0 {
		text += fmt.Sprintf(" × %.6g", r.ErrorFactor)
	}
	if len(r.Undetected) > 0 {
		text += fmt.Sprintf("; if %s, fainter than %s", strings.ReplaceAll(strings.Trim(fmt.Sprint(r.Undetected), "[]"), " ", " or "), r.LimitColumn())
	}
	if r.Rows != nil {
		text += fmt.Sprintf("; where %s shows the %s", r.Rows.Column, map[bool]string{true: "north", false: "south"}[r.Wanted])
	}
	return text
}

// The template that weights the extinction law, as in the paper, and the law's R_V.
const (
	DustReference = 511
	DustRV        = 3.1
)

// Configure adds to a configuration what the mapping says of units, limits and dust.
func (t *Table) Configure(ctx context.Context, cfg *engine.Config, lib *library.Library) (_ *engine.Config, err error) {
	if t.SDSSAsinh {
		cfg, err = t.withAsinh(cfg)
		if err != nil {
			return nil, err
		}
	}
	if t.HasLimits() {
		r := cfg.Refinements()
		r.LimitMarker = t.LimitMarker()
		r.LimitSigmas = t.LimitSigmas
		cfg, err = cfg.WithRefinements(r)
		if err != nil {
			return nil, err
		}
	}
	cfg, err = cfg.WithFluxUnit(t.Unit)
	if err != nil || t.dust < 0 {
		return cfg, err
	}
	reference, err := lib.Template(ctx, library.ByID(DustReference))
	if err != nil {
		return nil, err
	}
	return cfg.WithExtinction(engine.Extinction{Law: engine.Fitzpatrick, Reference: reference.Template, RV: DustRV})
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
	if !found || t.Input != engine.Magnitudes {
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
	for _, name := range []string{"z_spec", "zspec", "specz", "spec_z", "z_true", "redshift", "zsp", "z"} {
		if i := file.Index(name); i >= 0 && !taken(i) {
			return i
		}
	}
	return -1
}
