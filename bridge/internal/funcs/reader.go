package funcs

import (
	"slices"
	"strings"
	"sync/atomic"

	"github.com/photozsql/photozsql/tds/sqltype"
)

// reader is the state of a session that may change nothing outside itself.
type reader struct {
	used atomic.Pointer[configuration] // by the latest statement that fits with it or lists it
}

// MakeReader gives a new session its own copy of the configuration, and denies it
// the functions that reach further.
func (s *Session) MakeReader() {
	s.reader = &reader{}
	s.config = &sharedConfig{start: s.config}
	s.administrator = false
}

// HasUnusedConfig reports whether a reader has changed its configuration, and not used it since.
func (s *Session) HasUnusedConfig() bool {
	latest := s.config.latest.Load()
	return latest != nil && latest != s.reader.used.Load()
}

// sessionVerbs begin the names of the functions that act on the caller's session or configuration alone.
var sessionVerbs = []string{"Setup", "Remove", "Add", "Clear", "Load", "Calibrate", "List", "Describe", "ShowPlan"}

func (f *Function) staysInSession() bool {
	if strings.HasPrefix(f.Name, photoZDatabase+".Admin.") {
		return false
	}
	return f.Class != Config || slices.ContainsFunc(sessionVerbs, func(verb string) bool { return strings.HasPrefix(f.shortName(), verb) })
}

// admit returns f, which may be nil, unless the session may not call it.
func (s *Session) admit(f *Function) (*Function, error) {
	if s.reader == nil || f == nil {
		return f, nil
	}
	if !f.staysInSession() {
		return nil, sqltype.Errorf(sqltype.NumberReadOnlyDatabase, "A GET request may only read, so it cannot call %s. Send it by POST.", f.Name)
	}
	if f.Class == Compute || strings.HasPrefix(f.Name, configSchema+"List") {
		s.reader.used.Store(s.config.load())
	}
	return f, nil
}
