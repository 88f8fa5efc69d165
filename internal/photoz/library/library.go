// Package library finds filters and templates by ID, name or URL.
//
// The standard curves, which include all those of the paper, are the published
// ones once these are installed, and built-in stand-ins until then. Other curves
// are added by the user, or fetched from allowed hosts and kept on disk.
package library

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"log/slog"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/photozsql/photozsql/engine"
)

// Builtin, in place of a directory, opens the built-in library alone.
const Builtin = "builtin"

// The default limits on one fetch.
const (
	DefaultTimeout  = 20 * time.Second
	DefaultMaxBytes = 16 << 20
)

// Options govern fetching. The zero value fetches from DefaultHosts.
type Options struct {
	Offline      bool
	AllowedHosts []string // each HOST or HOST:PORT
	Timeout      time.Duration
	MaxBytes     int64
	VOService    string       // where unknown IDs are looked up; the paper's service by default
	Logger       *slog.Logger // slog.Default if nil
}

// A Library is safe for concurrent use. It loads each curve once.
type Library struct {
	opts         Options
	store        store
	archives     map[*bundle]*archive // those that are installed
	standard     standard
	vega         func() (*engine.Template, error)
	memo         memo
	fetchedBytes atomic.Int64
}

// DefaultDir returns the library directory under the user's cache directory.
func DefaultDir() (string, error) {
	cache, err := os.UserCacheDir()
	return filepath.Join(cache, "photozsql", "library"), err
}

// Open opens a library directory, which need not exist and is not created until
// something is stored. The empty name is DefaultDir, or Builtin for a user without one.
func Open(dir string, opts Options) (*Library, error) {
	if dir == "" {
		var err error
		dir, err = DefaultDir()
		if err != nil {
			dir = Builtin
		}
	}
	l := &Library{opts: opts.withDefaults()}
	if dir != Builtin {
		l.store.dir = dir
		if err := l.store.checkVersion(); err != nil {
			return nil, err
		}
		var err error
		l.archives, err = l.store.archives()
		if err != nil {
			return nil, err
		}
	}
	l.standard = newStandard(l.archives)
	l.vega = sync.OnceValues(l.readVega)
	return l, nil
}

func (o Options) withDefaults() Options {
	if o.AllowedHosts == nil {
		o.AllowedHosts = DefaultHosts
	}
	o.Timeout = cmp.Or(o.Timeout, DefaultTimeout)
	o.MaxBytes = cmp.Or(o.MaxBytes, DefaultMaxBytes)
	o.VOService = cmp.Or(o.VOService, "http://"+voHost)
	o.Logger = cmp.Or(o.Logger, slog.Default())
	return o
}

// Dir returns the library's directory, or "" for the built-in library.
func (l *Library) Dir() string { return l.store.dir }

// Installed reports whether the paper's IDs give the published curves.
func (l *Library) Installed() bool { return l.archives[paperBundle] != nil }

// Describe says in one line which curves the standard IDs give.
func (l *Library) Describe() string {
	switch {
	case l.store.dir == "":
		return StandInNotice
	case !l.Installed():
		return "nothing is installed in " + l.store.dir + ", so " + StandInNotice
	case len(l.archives) < len(bundles):
		return "published curves in " + l.store.dir + ", but " + l.LackingNotice()
	}
	return "published curves in " + l.store.dir
}

// LackingNotice says what follows from Lacking.
func (l *Library) LackingNotice() string {
	switch {
	case !l.Installed() || l.HasPublishedClasses():
		return l.StandInNotice()
	case len(l.Lacking()) == 1:
		return classStandInNotice
	}
	return l.StandInNotice() + ", and for stars and quasars"
}

// StandInNotice is what a user must be told when a stand-in of this library is loaded.
func (l *Library) StandInNotice() string {
	if !l.Installed() {
		return StandInNotice
	}
	var lacking []string
	for _, g := range families {
		if l.archives[g.bundle] == nil && !slices.Contains(lacking, g.name) {
			lacking = append(lacking, g.name)
		}
	}
	if len(lacking) == 0 {
		return "the filters of " + analyticPS1 + " are analytic stand-ins, and those of PS1 the published curves"
	}
	return "the library has only analytic stand-ins for filters of " + strings.Join(lacking, ", ") +
		" (run `photozsql library install` again to get the published curves)"
}

// Filter returns a filter. The error names it and says why it cannot be had.
func (l *Library) Filter(ctx context.Context, ref Ref) (Filter, error) {
	c, err := l.get(ctx, KindFilter, ref)
	return Filter{c.Entry, c.filter}, err
}

// Template returns a template. The error names it and says why it cannot be had.
func (l *Library) Template(ctx context.Context, ref Ref) (Template, error) {
	c, err := l.get(ctx, KindTemplate, ref)
	return Template{c.Entry, c.template}, err
}

// Templates loads templates on all cores. If any fails, it returns the error of
// the first such in the list.
func (l *Library) Templates(ctx context.Context, refs []Ref) ([]Template, error) {
	templates := make([]Template, len(refs))
	failures := make([]error, len(refs))
	var next atomic.Int64
	var loaders sync.WaitGroup
	for range min(parallelLoads(), len(refs)) {
		loaders.Go(func() {
			for i := int(next.Add(1) - 1); i < len(refs); i = int(next.Add(1) - 1) {
				templates[i], failures[i] = l.Template(ctx, refs[i])
				if failures[i] != nil {
					next.Store(int64(len(refs)))
				}
			}
		})
	}
	loaders.Wait()
	if err := cmp.Or(failures...); err != nil {
		return nil, err
	}
	return templates, nil
}

func parallelLoads() int { return min(runtime.GOMAXPROCS(0), 8) }

func (l *Library) get(ctx context.Context, kind Kind, ref Ref) (curve, error) {
	k := key{kind, ref}
	if !ref.isURL() {
		k.ref.text = strings.ToLower(ref.text)
	} else if id, ok := voID(kind, ref.text); ok {
		k.ref = ByID(id)
	}
	loadOther := func() (curve, error) {
		switch {
		case k.ref.isURL():
			return l.fetch(ctx, kind, 0, ref.text)
		case k.ref.text != "":
			return l.addedByName(kind, ref.text)
		}
		return l.otherID(ctx, kind, k.ref.id)
	}
	c := l.standard.find(k)
	if c != nil && c.reserves(k.ref) {
		return c.load()
	}
	if kind == KindFilter {
		c = cmp.Or(c, l.standard.find(k.withoutSuffix()))
	}
	if c == nil {
		return l.memo.get(ctx, k, loadOther)
	}
	return l.memo.get(ctx, k, func() (curve, error) { return l.ownOrStandard(k.ref, c, loadOther) })
}

func (l *Library) otherID(ctx context.Context, kind Kind, id int) (curve, error) {
	if c, err := l.store.read(addedName(kind, id)); !errors.Is(err, fs.ErrNotExist) {
		return c, err
	}
	if id <= 0 {
		return curve{}, fmt.Errorf("there is no %s %d: give a positive ID, a name or a URL", kind, id)
	}
	return l.fetch(ctx, kind, id, voURL(l.opts.VOService, kind, id))
}

func (l *Library) addedByName(kind Kind, name string) (curve, error) {
	added, err := l.store.entries(addedDir)
	if err != nil {
		return curve{}, err
	}
	for _, e := range added {
		if e.Kind == kind && strings.EqualFold(e.Name, name) {
			return l.store.read(addedName(kind, e.ID))
		}
	}
	return curve{}, fmt.Errorf("the library has no %s named %.200q (%s)", kind, name, l.whereToLook(kind, name))
}

// whereToLook lists the bands of the family that a filter's name starts with, if there is one.
func (l *Library) whereToLook(kind Kind, name string) string {
	wanted := familyOf(name)
	var bands []string
	for _, c := range l.standard.curves {
		if family, band, _ := strings.Cut(c.Name, "/"); c.Kind == KindFilter && strings.EqualFold(family, wanted) {
			bands = append(bands, band)
		}
	}
	if kind != KindFilter || len(bands) == 0 {
		return "see `photozsql library list`"
	}
	return "the standard bands of " + wanted + " are " + strings.Join(bands, ", ")
}

// List describes every curve at hand: filters, then templates, by ID.
func (l *Library) List() ([]Entry, error) { return l.list("") }

// Filters describes the filters at hand, by ID.
func (l *Library) Filters() ([]Entry, error) { return l.list(KindFilter) }

// list describes the curves of one kind, or of both if kind is empty.
func (l *Library) list(kind Kind) ([]Entry, error) {
	unwanted := func(e Entry) bool { return kind != "" && e.Kind != kind }
	added, errAdded := l.store.entries(addedDir)
	fetched, errFetched := l.store.entries(fetchedDir)
	if err := errors.Join(errAdded, errFetched); err != nil {
		return nil, err
	}
	entries := slices.DeleteFunc(slices.Concat(added, fetched), unwanted)
	own := onlyFilters(added)
	for _, c := range l.standard.curves {
		if unwanted(c.Entry) {
			continue
		}
		entry, _, err := c.describe()
		if err != nil {
			return nil, err
		}
		if c.yields {
			entry = l.beside(own, entry)
		}
		entries = append(entries, entry)
	}
	slices.SortFunc(entries, compareEntries)
	return entries, nil
}
