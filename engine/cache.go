package engine

import (
	"context"
	"fmt"
	"sync/atomic"
	"time"

	"github.com/photozsql/photozsql/engine/internal/index"
	"github.com/photozsql/photozsql/engine/internal/lru"
	"github.com/photozsql/photozsql/engine/internal/search"
)

// DefaultCacheBudget is the budget of a Cache that is given none: 2 GiB.
const DefaultCacheBudget int64 = 2 << 30

// A Cache holds synthetic photometry for any number of Configs and Fitters, and
// is safe for concurrent use. Entries are keyed by content and computed at first
// use, once, on all cores. Past the budget, those least recently used are
// evicted. A Fitter keeps what it is using, so eviction never disturbs it.
type Cache struct {
	store *lru.Store[cacheKey, cached]
	first atomic.Pointer[modelsIdentity] // the first models that it was asked for
}

// An EntryKind says what a CacheEntry holds. Later versions may add more.
type EntryKind string

// The kinds of cache entry.
const (
	EntryLayout     EntryKind = "layout" // the order of the models, shared by all filters
	EntryMagnitudes EntryKind = "magnitudes"
	EntryFluxes     EntryKind = "fluxes"
	EntryPrior      EntryKind = "prior"
)

// A CacheEntry describes one thing in a Cache.
type CacheEntry struct {
	Kind EntryKind
	// Models identifies the templates and the redshift grid.
	Models               Key
	Templates, Redshifts int
	// Filter is the name under which the filter was first seen, and FilterKey its
	// Key. Both are zero for entries that belong to no filter.
	Filter    string
	FilterKey Key
	Bytes     int64
	FillTime  time.Duration
}

// CacheStats counts what a Cache holds and has done.
type CacheStats struct {
	Entries       int
	Bytes, Budget int64
	// Hits and Misses count look-ups, which a Fitter makes once for each filter.
	// Evictions counts entries dropped to keep within the budget.
	Hits, Misses, Evictions int64
	FillTime                time.Duration
}

type cacheKey struct {
	kind            EntryKind
	models, subject Key
	palette         *index.Palette
}

type cached struct {
	about  CacheEntry // without Models, which is that of models
	models modelsIdentity
	layout *index.Layout
	column *index.Column
	prior  *search.Prior
}

type cacheEntry = lru.Entry[cacheKey, cached]

// NewCache returns an empty Cache. The budget is in bytes; if it is not
// positive, it is DefaultCacheBudget.
func NewCache(budget int64) *Cache {
	if budget <= 0 {
		budget = DefaultCacheBudget
	}
	return &Cache{store: lru.New[cacheKey, cached](budget)}
}

// Check returns an error if the models of cfg are too many for the budget, even
// for a fit with only two filters.
func (c *Cache) Check(cfg *Config) error {
	if cfg.models == nil {
		return nil
	}
	return c.checkRoom(cfg.models, index.Plain, 2)
}

func (c *Cache) checkRoom(m *modelSet, palette *index.Palette, filters int) error {
	const mib = 1 << 20
	need := index.LayoutBytes(m.count()) + int64(filters)*palette.ColumnBytes(m.count())
	if need <= c.store.Budget() {
		return nil
	}
	return fail(CodeBadFilter, "%d templates at %d redshifts in %d filters need %.1f MiB, but the memory budget is %.1f MiB",
		len(m.Templates), len(m.redshifts), filters, float64(need)/mib, float64(c.store.Budget())/mib)
}

// Warm computes now what fits with these filters, in this space, would compute
// at first use.
func (c *Cache) Warm(ctx context.Context, cfg *Config, space Space, filters ...*Filter) error {
	f := NewFitter(cfg, c)
	if err := f.bindFilters(filters); err != nil {
		return err
	}
	for band := range filters {
		f.used = append(f.used, band)
	}
	if err := f.loadColumns(ctx, space); err != nil {
		return err
	}
	return f.loadPrior(ctx)
}

// Stats returns the current counts.
func (c *Cache) Stats() CacheStats {
	s := c.store.Stats()
	return CacheStats{s.Entries, s.Bytes, c.store.Budget(), s.Hits, s.Misses, s.Evictions, s.FillTime}
}

// List describes the entries, most recently used first.
func (c *Cache) List() []CacheEntry {
	var list []CacheEntry
	for _, e := range c.store.Entries() {
		list = append(list, describeEntry(e))
	}
	return list
}

// Evict drops the entries for which match is true, and returns their number.
func (c *Cache) Evict(match func(CacheEntry) bool) int {
	count := 0
	for _, e := range c.store.Entries() {
		if match(describeEntry(e)) && c.store.Remove(e) {
			count++
		}
	}
	return count
}

// Clear drops all entries, and returns their number.
func (c *Cache) Clear() int { return c.Evict(func(CacheEntry) bool { return true }) }

func describeEntry(e *cacheEntry) CacheEntry {
	about := e.Value.about
	about.Models = e.Value.models.key()
	about.Bytes = e.Bytes
	about.FillTime = e.FillTime
	return about
}

func (s *modelSet) describe(kind EntryKind) CacheEntry {
	return CacheEntry{Kind: kind, Templates: len(s.Templates), Redshifts: len(s.redshifts)}
}

// keyFor gives equal models the same key. That of the first is zero, so that a
// program with one set of models never has to hash its spectra.
func (c *Cache) keyFor(m *modelSet) Key {
	identity := m.identity
	c.first.CompareAndSwap(nil, &identity)
	if first := *c.first.Load(); first == identity || first.key() == identity.key() {
		return Key{}
	}
	return identity.key()
}

func (c *Cache) layout(ctx context.Context, m *modelSet, palette *index.Palette) (*cacheEntry, error) {
	key := cacheKey{kind: EntryLayout, models: c.keyFor(m), palette: palette}
	return c.store.Get(ctx, key, index.LayoutBytes(m.count()), func() (cached, error) {
		layout, err := index.NewLayout(ctx, m.library, m.redshifts, palette)
		return cached{about: m.describe(key.kind), models: m.identity, layout: layout}, err
	})
}

func (c *Cache) prior(ctx context.Context, m *modelSet, layout *index.Layout, p *boundPrior) (*cacheEntry, error) {
	key := cacheKey{EntryPrior, c.keyFor(m), p.key, layout.Palette}
	size := search.PriorBytes(m.count())
	if p.population != nil {
		size = size / index.Lanes * int64(len(p.population.Magnitudes))
	}
	return c.store.Get(ctx, key, size, func() (cached, error) {
		if p.population != nil {
			prior, err := search.NewPopulationPrior(ctx, layout, p.population)
			return cached{about: m.describe(key.kind), models: m.identity, prior: prior}, err
		}
		prior, err := search.NewPrior(ctx, layout, p.function)
		return cached{about: m.describe(key.kind), models: m.identity, prior: prior}, err
	})
}

func (c *Cache) column(ctx context.Context, m *modelSet, layout *index.Layout, f *Filter, space Space) (*cacheEntry, error) {
	key := cacheKey{EntryMagnitudes, c.keyFor(m), f.key, layout.Palette}
	if space == Fluxes {
		key.kind = EntryFluxes
	}
	return c.store.Get(ctx, key, layout.Palette.ColumnBytes(m.count()), func() (cached, error) {
		about := m.describe(key.kind)
		about.Filter = f.name
		about.FilterKey = f.key
		column, err := layout.NewColumn(ctx, &f.band, space == Fluxes)
		if err != nil {
			return cached{}, fmt.Errorf("photometry of filter %s: %w", f.name, err)
		}
		return cached{about: about, models: m.identity, column: column}, nil
	})
}
