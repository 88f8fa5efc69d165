package engine

import (
	"slices"

	"github.com/photozsql/photozsql/engine/internal/index"
	"github.com/photozsql/photozsql/engine/internal/search"
	"github.com/photozsql/photozsql/internal/physics"
)

// A reach is what a Fitter holds for one layout of the models. Its redshift grid is
// the whole, or that within the horizon.
type reach struct {
	config                  *Config
	palette                 *index.Palette
	bound                   map[*Filter]*boundFilter
	layout                  *cacheEntry
	priorTable, priorColumn *cacheEntry
}

func newReach(cfg *Config, palette *index.Palette) reach {
	return reach{config: cfg, palette: palette, bound: map[*Filter]*boundFilter{}}
}

// chooseReach makes the one that suits the filters the current one.
func (f *Fitter) chooseReach(filters []*Filter) {
	whole := f.seesWholeGrid(filters)
	palette := index.Plain
	if len(filters) >= search.ManyBands && f.whole.refinements.Smooth.Magnitudes > 0 {
		palette = index.Deep
	}
	suits := func(r reach) bool { return (r.config == f.whole) == whole && r.palette == palette }
	if suits(f.reach) {
		return
	}
	at := slices.IndexFunc(f.spares, suits)
	if at < 0 {
		cfg := f.whole
		if !whole {
			cfg = cfg.withinHorizon()
		}
		at = len(f.spares)
		f.spares = append(f.spares, newReach(cfg, palette))
	}
	f.reach, f.spares[at] = f.spares[at], f.reach
	clear(f.posterior)
}

func (f *Fitter) seesWholeGrid(filters []*Filter) bool {
	return f.whole.models.near == nil || slices.ContainsFunc(filters, func(filter *Filter) bool {
		return physics.SeesPast(f.bind(filter).pivot(), f.whole.models.Horizon)
	})
}
