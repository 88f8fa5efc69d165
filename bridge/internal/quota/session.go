package quota

import (
	"cmp"
	"slices"
	"sync/atomic"
	"time"

	"github.com/photozsql/photozsql/tds/sqltype"
)

// Client says whose a session is.
type Client struct {
	ID            int    // @@SPID
	Login         string // empty for an integrated login, whose name we never see
	Host, App     string
	Administrator bool
}

// Session is one client's place on the server.
type Session struct {
	Client
	server  *Server
	account *account
	end     func(cause error)
	closed  chan struct{}
	request atomic.Pointer[Request]
}

// Open adds a session, which Kill ends by calling end. Close must follow.
func (s *Server) Open(client Client, end func(cause error)) *Session {
	s.mu.Lock()
	defer s.mu.Unlock()
	name := accountName(client.Login)
	owner := cmp.Or(s.accounts[name], &account{})
	if name != "" { // nameless logins may be different people
		s.accounts[name] = owner
	}
	owner.sessions++
	session := &Session{Client: client, server: s, account: owner, end: end, closed: make(chan struct{})}
	s.sessions[session] = struct{}{}
	s.cores.notice(&owner.share, time.Now())
	return session
}

// Close removes the session.
func (s *Session) Close() {
	if s == nil {
		return
	}
	s.server.mu.Lock()
	defer s.server.mu.Unlock()
	delete(s.server.sessions, s)
	close(s.closed)
	s.account.sessions--
	if s.account.sessions == 0 {
		delete(s.server.accounts, accountName(s.Login))
	}
}

// Closed returns a channel that Close closes.
func (s *Session) Closed() <-chan struct{} { return s.closed }

// controls matches logins exactly, since some back ends tell case apart.
func (s *Session) controls(other *Session) bool {
	return s.Administrator || s == other || s.Login != "" && s.Login == other.Login
}

// Activity is a session, and what it is doing.
type Activity struct {
	Client
	Since time.Time // when its request began; zero if it is idle
	SQL   string    // the request's latest statement, unless that was relayed
}

// Others lists by ID the other sessions that this one may end.
func (s *Session) Others() []Activity {
	if s == nil {
		return nil
	}
	var list []Activity
	for _, other := range s.server.list() {
		if other == s || !s.controls(other) {
			continue
		}
		activity := Activity{Client: other.Client}
		if request := other.request.Load(); request != nil {
			activity.Since = request.began
			activity.SQL = *request.sql.Load()
		}
		list = append(list, activity)
	}
	return list
}

// list returns the sessions in order of ID.
func (s *Server) list() []*Session {
	s.mu.Lock()
	defer s.mu.Unlock()
	sessions := make([]*Session, 0, len(s.sessions))
	for session := range s.sessions {
		sessions = append(sessions, session)
	}
	slices.SortFunc(sessions, func(a, b *Session) int { return a.ID - b.ID })
	return sessions
}

// Find returns the session that a KILL names, if this one may end it.
func (s *Session) Find(id int) (*Session, error) {
	sessions := s.server.list()
	i := slices.IndexFunc(sessions, func(other *Session) bool { return other.ID == id })
	switch {
	case i < 0:
		return nil, sqltype.Errorf(sqltype.NumberInactiveProcess, "Process ID %d is not an active process ID.", id)
	case sessions[i] == s:
		return nil, sqltype.Errorf(sqltype.NumberKillOwnProcess, "Cannot use KILL to kill your own process.")
	case !s.controls(sessions[i]):
		return nil, sqltype.Errorf(sqltype.NumberKillDenied,
			"User does not have permission to use the KILL statement: session %d is another login's, and %q is not an administrator.", id, s.Login)
	}
	return sessions[i], nil
}

// Kill ends the session, and tells a client that is waiting for an answer who did it.
func (s *Session) Kill(by *Session) {
	cause := sqltype.Errorf(sqltype.NumberSessionKilled,
		"Cannot continue the execution because the session is in the kill state: the login %q ended it.", by.Login)
	cause.Class = 21
	s.end(cause)
}
