package funcs

import (
	"context"
	"slices"
	"strings"

	"github.com/photozsql/photozsql/engine"
	"github.com/photozsql/photozsql/internal/photoz/classify"
	"github.com/photozsql/photozsql/internal/photoz/library"
)

// galaxyParams describe one galaxy, for every function that takes one.
func galaxyParams() []Param {
	return []Param{
		{"values", typeArray}, {"errors", typeArray}, {"inputInMags", typeBit}, {"filters", typeCurveList},
		{"extinctionMapValue", typeFloat}, {"fitInFluxSpace", typeBit}, {"errorSmoothening", typeFloat},
	}
}

// Positions in galaxyParams.
const (
	argValues = iota
	argErrors
	argInputInMags
	argFilters
	argExtinction
	argFitInFlux
	argSoftening
	galaxyArgCount
)

// fitState is what a worker keeps from row to row, so that a row allocates nothing.
type fitState struct {
	fitter              *engine.Fitter
	classifier          *classify.Classifier
	observation         engine.Observation
	summary             engine.Summary
	values, errors, ids []float64
	warnings            map[engine.Warning]int64

	// The last filter list that loaded, in the form that the function takes.
	filters  []*engine.Filter
	lastIDs  []float64
	lastText string
	byID     map[int]loadedFilter
	byText   map[string]loadedFilter
}

type loadedFilter struct {
	filter *engine.Filter
	err    error
}

// observe reads a galaxy from args. The result is valid until the next call.
// An *engine.Failure concerns this row alone.
func (w *Worker) observe(ctx context.Context, args []Arg) (o *engine.Observation, err error) {
	if err := w.rejectNulls(args); err != nil {
		return nil, err
	}
	var numbers [galaxyArgCount]float64
	for _, i := range [...]int{argInputInMags, argExtinction, argFitInFlux, argSoftening} {
		numbers[i], err = w.readNumber(args, i)
		if err != nil {
			return nil, err
		}
	}
	o = &w.fit.observation
	o.Input = spaceOf(numbers[argInputInMags] == 0)
	o.Fit = spaceOf(numbers[argFitInFlux] != 0)
	o.Extinction = numbers[argExtinction]
	o.Softening = numbers[argSoftening]
	o.Values, err = w.readArray(args, argValues, &w.fit.values)
	if err != nil {
		return nil, err
	}
	o.Errors, err = w.readArray(args, argErrors, &w.fit.errors)
	if err != nil {
		return nil, err
	}
	if w.function.Params[argFilters].Type == typeArray {
		err = w.filtersByID(ctx, args)
	} else {
		err = w.filtersByText(ctx, args)
	}
	o.Filters = w.fit.filters
	return o, err
}

func spaceOf(flux bool) engine.Space {
	if flux {
		return engine.Fluxes
	}
	return engine.Magnitudes
}

func (w *Worker) filtersByID(ctx context.Context, args []Arg) error {
	s := &w.fit
	ids, err := w.readIDs(args, argFilters, &s.ids)
	if err != nil || len(ids) > 0 && slices.Equal(ids, s.lastIDs) {
		return err
	}
	s.filters = s.filters[:0]
	s.lastIDs = s.lastIDs[:0]
	for _, id := range ids {
		loaded, known := s.byID[int(id)]
		if !known {
			loaded = w.loadBand(ctx, library.ByID(int(id)))
			remember(ctx, &s.byID, int(id), loaded)
		}
		if loaded.err != nil {
			return loaded.err
		}
		s.filters = append(s.filters, loaded.filter)
	}
	s.lastIDs = append(s.lastIDs, ids...)
	return nil
}

func (w *Worker) filtersByText(ctx context.Context, args []Arg) error {
	s := &w.fit
	list := args[argFilters].Text
	if args[argFilters].Elements != nil || !args[argFilters].Type.Kind.IsString() {
		return w.badArgument(argFilters, "is not text; join URLs or names with |, or call the _ID function")
	}
	if list != "" && list == s.lastText {
		return nil
	}
	s.filters = s.filters[:0]
	s.lastText = ""
	for item := range listItems(list) {
		loaded, known := s.byText[item]
		if !known {
			name := strings.Clone(item)
			loaded = w.loadBand(ctx, library.ParseRef(name))
			remember(ctx, &s.byText, name, loaded)
		}
		if loaded.err != nil {
			return loaded.err
		}
		s.filters = append(s.filters, loaded.filter)
	}
	s.lastText = list
	return nil
}

func (w *Worker) loadBand(ctx context.Context, ref library.Ref) loadedFilter {
	filter, err := w.loadFilter(ctx, ref)
	switch {
	case ctx.Err() != nil:
		return loadedFilter{err: ctx.Err()}
	case err != nil:
		return loadedFilter{err: &engine.Failure{Code: engine.CodeBadFilter, Cause: err.Error()}}
	}
	return loadedFilter{filter: filter}
}

// remember keeps failures too, so that a missing filter is not asked for on every row.
func remember[K comparable](ctx context.Context, known *map[K]loadedFilter, key K, loaded loadedFilter) {
	const limit = 4096
	if *known == nil || len(*known) >= limit {
		*known = map[K]loadedFilter{}
	}
	if ctx.Err() == nil {
		(*known)[key] = loaded
	}
}

func (w *Worker) countWarnings(warnings []engine.Warning) {
	for _, warning := range warnings {
		if w.fit.warnings == nil {
			w.fit.warnings = map[engine.Warning]int64{}
		}
		w.fit.warnings[warning]++
	}
}
