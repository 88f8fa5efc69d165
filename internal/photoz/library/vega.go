package library

import (
	"context"
	"fmt"

	"github.com/photozsql/photozsql/engine"
)

// vegaFile is the CALSPEC spectrum, in erg/s/cm2/Angstrom.
const vegaFile = "sedpy/sedpy/data/alpha_lyr_stis_005.fits"

// computedOffset is the source of an offset that no survey published.
const computedOffset = "computed"

// VegaOffset returns what to add to a Vega magnitude to make it AB. For a
// user's own curve of a standard band, that is the standard offset.
func (l *Library) VegaOffset(f Filter) (float64, error) {
	e, err := l.withFigures(f)
	return e.VegaOffset, err
}

// DescribeFilters is Filters with the pivots of the user's own filters, and
// their Vega offsets where those can be had.
func (l *Library) DescribeFilters(ctx context.Context) ([]Entry, error) {
	entries, err := l.Filters()
	if err != nil {
		return nil, err
	}
	for i, e := range entries {
		if e.VegaFrom != "" {
			continue
		}
		f, err := l.Filter(ctx, e.Ref())
		if err != nil {
			return nil, err
		}
		entries[i], _ = l.withFigures(f)
	}
	return entries, nil
}

// withFigures returns a filter's entry with its pivot and, unless it fails, its Vega offset.
func (l *Library) withFigures(f Filter) (Entry, error) {
	e := f.Entry
	if e.VegaFrom != "" {
		return e, nil
	}
	e.Pivot = f.Filter.Pivot()
	if standard, ok := StandardFilter(e.Name); ok && isSameBand(e.Pivot, standard.Pivot) {
		e.VegaOffset = standard.VegaOffset
		e.VegaFrom = standard.VegaFrom
		return e, nil
	}
	offset, err := l.vegaMagnitude(f.Filter)
	if err != nil {
		return e, err
	}
	e.VegaOffset = offset
	e.VegaFrom = computedOffset
	return e, nil
}

func isSameBand(pivot, standard float64) bool { return pivot > 0.98*standard && pivot < 1.02*standard }

func (l *Library) readVega() (*engine.Template, error) {
	points, err := l.archives[sedpyBundle].curve(vegaFile)
	if err != nil {
		return nil, err
	}
	return engine.NewTemplate("Vega", points)
}

// vegaMagnitude computes the AB magnitude of Vega.
func (l *Library) vegaMagnitude(f *engine.Filter) (float64, error) {
	if l.archives[sedpyBundle] == nil {
		return 0, fmt.Errorf("the Vega offset of filter %s needs the spectrum of Vega: run `photozsql library install`", f.Name())
	}
	vega, err := l.vega()
	if err != nil {
		return 0, err
	}
	magnitude, ok := vega.Magnitude(f, 0)
	if !ok {
		return 0, fmt.Errorf("filter %s reaches past the spectrum of Vega, so it has no Vega offset", f.Name())
	}
	return magnitude, nil
}
