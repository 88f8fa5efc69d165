package engine

import (
	"cmp"
	"context"
	"maps"
	"math"
	"slices"

	"github.com/photozsql/photozsql/internal/physics"
)

// A boundFilter is what a Fitter remembers of a filter, so that a fit needs no
// lock and no search.
type boundFilter struct {
	BandSettings // with the defaults filled in
	columns      [2]*cacheEntry

	extinction    float64
	extinctionErr error
	hasExtinction bool

	leastError                    float64 // in magnitudes; added like the softening
	knownPivot, meanTemplateError float64 // zero until they are needed
}

func (b *boundFilter) pivot() float64 {
	if b.knownPivot == 0 {
		b.knownPivot = b.Filter.Pivot()
	}
	return b.knownPivot
}

func (b *boundFilter) extinctionFactor(law *extinctionLaw) (float64, error) {
	if !b.hasExtinction {
		b.hasExtinction = true
		var err error
		b.extinction, err = law.factor(b.Filter)
		if err != nil {
			b.extinctionErr = &Failure{CodeBadFilter, err.Error()}
		}
	}
	return b.extinction, b.extinctionErr
}

// Limits on the filters in one observation, and on those that a Fitter remembers.
const (
	maxBands        = 1000
	maxBoundFilters = 4096
)

// bindFilters sets f.filters and f.bands.
func (f *Fitter) bindFilters(filters []*Filter) error {
	switch {
	case f.config.models == nil:
		return fail(CodeNotConfigured, "no templates are set up")
	case slices.Equal(filters, f.filters):
		return nil
	case len(filters) > maxBands:
		return fail(CodeBadArgument, "there are more than %d bands", maxBands)
	case slices.Contains(filters, nil):
		return fail(CodeBadFilter, "band %d has no filter", slices.Index(filters, nil)+1)
	case len(f.bound) > maxBoundFilters:
		clear(f.bound)
	}
	f.chooseReach(filters)
	f.filters = append(f.filters[:0], filters...)
	f.bands = f.bands[:0]
	f.smooth.forgetFilters()
	for _, filter := range filters {
		f.bands = append(f.bands, f.bind(filter))
	}
	return nil
}

func (f *Fitter) bind(filter *Filter) *boundFilter {
	b := f.bound[filter]
	if b != nil {
		return b
	}
	b = &boundFilter{BandSettings: f.config.Band(filter)}
	b.Filter = filter
	if b.FluxUnit == 0 {
		b.FluxUnit = f.config.FluxUnit()
	}
	r := &f.config.refinements
	b.leastError = physics.LeastOwnError * max(r.Smooth.Magnitudes, b.GroupWidth)
	if b.ZeroPoint == 0 && b.ErrorScale == 0 {
		b.leastError = math.Hypot(b.leastError, r.UncalibratedError)
	}
	b.ErrorScale = cmp.Or(b.ErrorScale, 1) * r.errorScale()
	f.bound[filter] = b
	return b
}

// loadColumns gives f.problem the photometry of the bands in f.used.
func (f *Fitter) loadColumns(ctx context.Context, space Space) (err error) {
	models := f.config.models
	store := f.cache.store
	if err := f.cache.checkRoom(models, f.palette, len(f.used)); err != nil {
		return err
	}
	if removals := store.Removals(); removals != f.removals {
		f.removals = removals
		f.releaseEvicted()
	}
	if f.layout == nil {
		f.layout, err = f.cache.layout(ctx, models, f.palette)
		if err != nil {
			return err
		}
	}
	p := &f.problem
	p.Layout = f.layout.Value.layout
	p.Columns = p.Columns[:0]
	for _, band := range f.used {
		b := f.bands[band]
		store.Touch(f.layout)
		if b.columns[space] == nil {
			b.columns[space], err = f.cache.column(ctx, models, p.Layout, b.Filter, space)
			if err != nil {
				return err
			}
		}
		store.Touch(b.columns[space])
		p.Columns = append(p.Columns, b.columns[space].Value.column)
		f.warnIfUncovered(b.columns[space], band, b.Filter)
	}
	return nil
}

func (f *Fitter) warnIfUncovered(e *cacheEntry, band int, filter *Filter) {
	if t := e.Value.column.Uncovered; t >= 0 {
		f.warnings = append(f.warnings, Warning{WarnNotCovered, band, filter, f.config.models.Templates[t]})
	}
}

// releaseEvicted lets go of photometry that the cache has dropped, except for
// that of the current observation's filters.
func (f *Fitter) releaseEvicted() {
	maps.DeleteFunc(f.bound, func(_ *Filter, b *boundFilter) bool {
		evicted := slices.ContainsFunc(b.columns[:], func(e *cacheEntry) bool { return e != nil && e.Removed() })
		return evicted && !slices.Contains(f.bands, b)
	})
}

// loadPrior completes f.weighting. It must follow loadColumns.
func (f *Fitter) loadPrior(ctx context.Context) (err error) {
	models := f.config.models
	prior := f.config.prior
	f.weighting.Steps = models.LuminositySteps
	f.weighting.Luminosities = models.luminosities
	if prior == nil {
		return nil
	}
	if f.priorTable == nil {
		f.priorTable, err = f.cache.prior(ctx, models, f.problem.Layout, prior)
		if err != nil {
			return err
		}
	}
	f.cache.store.Touch(f.priorTable)
	f.weighting.Prior = f.priorTable.Value.prior
	if prior.reference == nil {
		return nil
	}
	if f.priorColumn == nil {
		f.priorColumn, err = f.cache.column(ctx, models, f.problem.Layout, prior.reference, Magnitudes)
		if err != nil {
			return err
		}
	}
	f.cache.store.Touch(f.priorColumn)
	f.weighting.Reference = f.priorColumn.Value.column
	f.warnIfUncovered(f.priorColumn, -1, prior.reference)
	return nil
}
