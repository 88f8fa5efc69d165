package engine_test

import (
	"context"
	"errors"
	"slices"
	"sync/atomic"
	"testing"

	"github.com/photozsql/photozsql/engine"
)

func TestCacheIsKeyedByContent(t *testing.T) {
	lib, cache := builtinLibrary(t), engine.NewCache(0)
	warm := func(cfg *engine.Config, filters ...*engine.Filter) (filled int64) {
		before := cache.Stats().Misses
		if err := cache.Warm(t.Context(), cfg, engine.Magnitudes, filters...); err != nil {
			t.Fatal(err)
		}
		return cache.Stats().Misses - before
	}
	filled := []int64{
		warm(configure(lib.bpz, sdssGrid), topHat(4000, 5000)),
		warm(configure(lib.bpz, sdssGrid).WithMissingValue(3), topHat(4000, 5000)),
		warm(configure(lib.bpz, sdssGrid), topHat(4000, 5001)), // under the same name
		warm(configure(lib.bpz[1:], sdssGrid), topHat(4000, 5000)),
	}
	if !slices.Equal(filled, []int64{2, 0, 1, 2}) {
		t.Errorf("entries filled: %v", filled)
	}
	if newest := cache.List()[0]; newest.Kind != engine.EntryMagnitudes || newest.Filter != "hat" || newest.Templates != 70 || newest.Bytes < 70*101*8 {
		t.Errorf("the newest entry is %+v", newest)
	}
	key := topHat(4000, 5000).Key()
	if evicted := cache.Evict(func(e engine.CacheEntry) bool { return e.FilterKey == key }); evicted != 2 || cache.Clear() != 3 || cache.Stats().Bytes != 0 {
		t.Errorf("evicted %d; then %+v", evicted, cache.Stats())
	}
}

func TestTheFirstModelsInACacheAreLikeAnyOthers(t *testing.T) {
	lib := builtinLibrary(t)
	configs := func() []*engine.Config {
		plain := configure(lib.bpz[:3], sdssGrid)
		return []*engine.Config{plain, must(plain.WithRefinements(engine.Refinements{IGM: engine.Inoue2014})), configure(lib.bpz[1:4], sdssGrid)}
	}
	var want []string
	for first := range configs() {
		cache := engine.NewCache(0)
		for _, cfg := range slices.Concat(configs()[first:], configs()) {
			if err := cache.Warm(t.Context(), cfg, engine.Magnitudes, topHat(4000, 5000)); err != nil {
				t.Fatal(err)
			}
		}
		var keys []string
		for _, entry := range cache.List() {
			keys = append(keys, entry.Models.String())
		}
		slices.Sort(keys)
		keys = slices.Compact(keys)
		if first == 0 {
			want = keys
		}
		if misses := cache.Stats().Misses; misses != 6 || len(keys) != 3 || !slices.Equal(keys, want) {
			t.Errorf("starting with models %d: %d entries filled, with the keys %v, want %v", first, misses, keys, want)
		}
	}
}

func TestEvictionNeverDisturbsAFit(t *testing.T) {
	lib := builtinLibrary(t)
	cfg, cache := configure(lib.bpz, sdssGrid), engine.NewCache(400<<10) // the layout and four filters
	var rows []*engine.Observation
	var want [][]float64
	for i := range 7 {
		rows = append(rows, observe(lib.bpz[9*i], 0.4, lib.wide[i:i+3], 0.05))
		want = append(want, posteriorOf(t, cfg, rows[i]))
	}
	err := engine.NewPool(cfg, cache).Each(t.Context(), 100, func(f *engine.Fitter, row int) error {
		if row%30 == 0 {
			cache.Clear()
		}
		got, err := f.Posterior(t.Context(), rows[row%7])
		if stats := cache.Stats(); !slices.Equal(got, want[row%7]) || stats.Bytes > stats.Budget {
			t.Errorf("row %d differs, or the cache is over budget: %+v", row, stats)
		}
		return err
	})
	if err != nil || cache.Stats().Evictions == 0 {
		t.Errorf("%v, %+v", err, cache.Stats())
	}
	if _, err := engine.NewFitter(cfg, cache).MaxLikelihood(t.Context(), observe(lib.bpz[0], 0.4, lib.wide, 0.05)); codeOf(err) != engine.CodeBadFilter {
		t.Errorf("nine filters past the budget: %v", err)
	}
}

func TestPoolFillsOnceAndFitsEveryRow(t *testing.T) {
	lib, cache := builtinLibrary(t), engine.NewCache(0)
	pool, o := engine.NewPool(configure(lib.bpz, sdssGrid), cache), observe(lib.bpz[9], 0.401, lib.sdss, 0.05)
	redshifts := make([]float64, 1001)
	err := pool.Each(t.Context(), len(redshifts), func(f *engine.Fitter, row int) error {
		fit, err := f.MaxLikelihood(t.Context(), o)
		redshifts[row] += fit.Redshift
		return err
	})
	if err != nil || slices.Min(redshifts) != 0.401 || slices.Max(redshifts) != 0.401 || cache.Stats().Misses != 6 {
		t.Errorf("%v; redshifts %g to %g; %+v", err, slices.Min(redshifts), slices.Max(redshifts), cache.Stats())
	}
}

func TestCancellation(t *testing.T) {
	lib, cache := builtinLibrary(t), engine.NewCache(0)
	cfg, o := configure(lib.bpz, sdssGrid), observe(lib.bpz[9], 0.401, lib.sdss, 0.05)
	ctx, cancel := context.WithCancel(t.Context())
	var calls atomic.Int64
	err := engine.NewPool(cfg, cache).Each(ctx, 1e6, func(*engine.Fitter, int) error { cancel(); calls.Add(1); return nil })
	if !errors.Is(err, context.Canceled) || calls.Load() > 1000 {
		t.Errorf("after %d rows: %v", calls.Load(), err)
	}
	f := engine.NewFitter(cfg, cache)
	if _, err := f.MaxLikelihood(ctx, o); !errors.Is(err, context.Canceled) || cache.Stats().Entries > 0 {
		t.Errorf("a cancelled fill: %v, %+v", err, cache.Stats())
	}
	if fit := must(f.MaxLikelihood(t.Context(), o)); fit.Redshift != 0.401 {
		t.Errorf("after a cancelled fill: %+v", fit)
	}
}
