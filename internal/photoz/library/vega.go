package library

import (
	"fmt"

	"github.com/photozsql/photozsql/engine"
)

// vegaFile is the CALSPEC spectrum, in erg/s/cm2/Angstrom.
const vegaFile = "sedpy/sedpy/data/alpha_lyr_stis_005.fits"

// VegaOffset returns what to add to a Vega magnitude to make it AB. For a
// filter of the user's with a standard name, that is the standard offset.
func (l *Library) VegaOffset(f Filter) (float64, error) {
	if f.VegaFrom != "" {
		return f.VegaOffset, nil
	}
	if standard, ok := StandardFilter(f.Name); ok && isSameBand(f.Filter.Pivot(), standard.Pivot) {
		return standard.VegaOffset, nil
	}
	return l.vegaMagnitude(f.Filter)
}

func isSameBand(pivot, standard float64) bool { return pivot > 0.98*standard && pivot < 1.02*standard }

// vegaMagnitude computes the AB magnitude of Vega.
func (l *Library) vegaMagnitude(f *engine.Filter) (float64, error) {
	published := l.archives[sedpyBundle]
	if published == nil {
		return 0, fmt.Errorf("the Vega offset of filter %s needs the spectrum of Vega: run `photozsql library install`", f.Name())
	}
	points, err := published.curve(vegaFile)
	if err != nil {
		return 0, err
	}
	vega, err := engine.NewTemplate("Vega", points)
	if err != nil {
		return 0, err
	}
	magnitude, ok := vega.Magnitude(f, 0)
	if !ok {
		return 0, fmt.Errorf("filter %s reaches past the spectrum of Vega, so it has no Vega offset", f.Name())
	}
	return magnitude, nil
}
