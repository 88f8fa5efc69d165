package funcs

import (
	"fmt"
	"log/slog"
	"slices"
	"sync"
	"sync/atomic"

	"golang.org/x/sync/semaphore"

	"github.com/photozsql/photozsql/bridge/internal/quota"
	"github.com/photozsql/photozsql/bridge/internal/views"
	"github.com/photozsql/photozsql/engine"
	"github.com/photozsql/photozsql/internal/photoz/calibration"
	"github.com/photozsql/photozsql/internal/photoz/classify"
	"github.com/photozsql/photozsql/internal/photoz/library"
	"github.com/photozsql/photozsql/internal/photoz/preset"
	"github.com/photozsql/photozsql/internal/photoz/trained"
	"github.com/photozsql/photozsql/internal/sql/tsql"
	"github.com/photozsql/photozsql/tds/sqltype"
)

// Scope says who shares a configuration.
type Scope uint8

// The scopes. Under the last two, each user starts from what --init set up.
const (
	ScopeGlobal  Scope = iota // the whole server, as in the paper
	ScopeLogin                // the connections of one login
	ScopeSession              // one connection
)

var scopeNames = []string{"global", "login", "session"}

// ParseScope reads global, login or session.
func ParseScope(name string) (Scope, error) {
	i := slices.Index(scopeNames, name)
	if i < 0 {
		return 0, fmt.Errorf("the configuration scope is global, login or session, not %q", name)
	}
	return Scope(i), nil
}

// Options sets up a Service. The zero value works.
type Options struct {
	// Library is the built-in one, offline, if nil.
	Library *library.Library
	// Cache has the default budget if nil.
	Cache *engine.Cache
	Scope Scope
	// DatabaseNames stand for PhotoZSQL, as that name does. See CheckDatabaseName.
	DatabaseNames []string
	// LeaveSqlArray leaves SqlArray.* to a back end that has the library.
	LeaveSqlArray bool
	// Administrators are logins, matched exactly: some back ends tell case apart.
	Administrators []string
	// LockConfig keeps changes of the global configuration for administrators.
	LockConfig bool
	// Calibrations is where SQL users save calibrations. If empty, they cannot.
	Calibrations calibration.Store
	// Log records changes made by administrators. Nothing is logged if nil.
	Log *slog.Logger
}

// Service holds what the connections of one server share.
type Service struct {
	ourNames *tsql.Sieve
	options  Options
	curves   curves
	views    *views.Catalog
	base     sharedConfig // the only one in ScopeGlobal, else the starting one

	presetClasses func() (*trained.Classes, error)

	sampleBytes atomic.Int64        // held by all sessions' calibration galaxies
	solving     *semaphore.Weighted // one calibration at a time, since each takes all cores and much memory

	mu            sync.Mutex
	byLogin       map[string]*sharedConfig
	running       map[*Statement]struct{}
	begun         int64
	fittedByEnded int64
}

// NewService returns a service with nothing configured.
func NewService(options Options) *Service {
	if options.Library == nil {
		// The built-in library reads no file, so opening it cannot fail.
		options.Library, _ = library.Open(library.Builtin, library.Options{Offline: true})
	}
	if options.Cache == nil {
		options.Cache = engine.NewCache(engine.DefaultCacheBudget)
	}
	if options.Log == nil {
		options.Log = slog.New(slog.DiscardHandler)
	}
	s := &Service{options: options, byLogin: map[string]*sharedConfig{}, running: map[*Statement]struct{}{}}
	s.curves.library = options.Library
	s.presetClasses = sync.OnceValues(func() (*trained.Classes, error) { return classify.Preset(options.Library) })
	s.views = views.NewCatalog(append([]string{photoZDatabase}, options.DatabaseNames...))
	s.solving = semaphore.NewWeighted(1)
	s.ourNames = nameSieve(options.DatabaseNames)
	s.base.latest.Store(s.newConfiguration(engine.NewConfig()))
	return s
}

// Stats counts a service's work.
type Stats struct {
	Cache             engine.CacheStats
	Galaxies          int64 // given to Compute functions
	Statements        int64 // begun, of those that call our functions
	RunningStatements int
}

// Stats returns the current counts.
func (s *Service) Stats() Stats {
	stats := Stats{Cache: s.options.Cache.Stats()}
	s.mu.Lock()
	defer s.mu.Unlock()
	stats.Galaxies = s.fittedByEnded
	stats.Statements = s.begun
	stats.RunningStatements = len(s.running)
	for st := range s.running {
		stats.Galaxies += st.fitted()
	}
	return stats
}

// Session is one connection's view of the functions. It needs no closing.
type Session struct {
	service       *Service
	login         string // empty for an integrated login, whose name we never see
	administrator bool
	config        *sharedConfig
	quota         *quota.Session // nil for no limits
	reader        *reader        // nil unless the session may only read
	showPlan      atomic.Bool
	configFailure atomic.Pointer[sqltype.Message]

	sampleMu sync.Mutex
	sample   *sample
}

// NewSession starts a session for a login that the back end has accepted.
func (s *Service) NewSession(login string) *Session {
	return &Session{
		service: s, login: login, config: s.configFor(login),
		administrator: s.IsAdministrator(login),
	}
}

// NewInitSession starts the session of the server's start-up script: an
// administrator, whose configuration is the starting one in every scope.
func (s *Service) NewInitSession() *Session {
	return &Session{service: s, config: &s.base, administrator: true}
}

func (s *Service) configFor(login string) *sharedConfig {
	switch {
	case s.options.Scope == ScopeGlobal:
		return &s.base
	case s.options.Scope == ScopeSession || login == "":
		return &sharedConfig{start: &s.base}
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.byLogin[login] == nil {
		s.byLogin[login] = &sharedConfig{start: &s.base}
	}
	return s.byLogin[login]
}

// ShowPlan reports whether the user has asked for plans with Util.ShowPlan.
func (s *Session) ShowPlan() bool { return s.showPlan.Load() }

// ConfigFailure explains the first Config call of the session that returned its
// failure code, once that call's statement has ended. It is nil if none did.
func (s *Session) ConfigFailure() error {
	if message := s.configFailure.Load(); message != nil {
		return message
	}
	return nil
}

// A configuration never changes, so a statement can keep the one it began with.
type configuration struct {
	*engine.Config
	redshifts []float64
	templates []library.Entry
	standIn   bool // some curve of it is a built-in stand-in
	classes   classes
}

func (s *Service) newConfiguration(cfg *engine.Config) *configuration {
	c := &configuration{Config: cfg, redshifts: cfg.Redshifts()}
	models, _ := cfg.Models()
	for _, t := range models.Templates {
		c.templates = append(c.templates, s.curves.templateEntry(t))
	}
	others := make([]library.Entry, 0, 2)
	if law, ok := cfg.Extinction(); ok {
		others = append(others, s.curves.templateEntry(law.Reference))
	}
	switch prior := cfg.Prior().(type) {
	case engine.HDFPrior:
		others = append(others, s.curves.filterEntry(prior.Reference))
	case engine.AbsoluteMagnitudePrior:
		others = append(others, s.curves.filterEntry(prior.Reference))
	}
	c.standIn = slices.ContainsFunc(c.templates, library.Entry.StandIn) || slices.ContainsFunc(others, library.Entry.StandIn) ||
		preset.HasCorrectedTemplates(cfg) && !s.options.Library.Installed()
	return c
}

// sharedConfig is the latest configuration of one scope.
type sharedConfig struct {
	start    *sharedConfig // stands in until the first change
	changing sync.Mutex
	latest   atomic.Pointer[configuration]
}

func (c *sharedConfig) load() *configuration {
	if latest := c.latest.Load(); latest != nil {
		return latest
	}
	return c.start.load()
}

// A change derives a configuration from another.
type change func(*engine.Config) (*engine.Config, error)

// apply changes the session's configuration, whole or not at all.
func (s *Session) apply(edit change) error { return s.applyWithClasses(edit, nil) }

// applyWithClasses also takes those of a model that edit loads, if it has any.
func (s *Session) applyWithClasses(edit change, learnt *trained.Classes) error {
	if err := s.checkUnlocked(); err != nil {
		return err
	}
	s.config.changing.Lock()
	defer s.config.changing.Unlock()
	previous := s.config.load()
	cfg, err := edit(previous.Config)
	if err != nil {
		return err
	}
	next := s.service.newConfiguration(cfg)
	next.classes.learnt = learnt
	next.inheritClasses(previous)
	s.config.latest.Store(next)
	return nil
}
