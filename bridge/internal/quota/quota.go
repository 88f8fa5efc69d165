// Package quota shares one server among its logins. It knows who is connected and
// what they run, bounds what each may take, hands out the cores for fitting, and
// lets one session end another. It knows nothing of TDS or of our functions, so
// every front end counts against the same limits.
//
// A Server has Sessions, a Session runs one Request at a time, and a Request runs
// Statements. A nil Session or Statement has no limits, as for the start-up script.
package quota

import (
	"runtime"
	"strings"
	"sync"
	"sync/atomic"
)

// Limits are all positive.
type Limits struct {
	Galaxies           int64 // fitted by a statement
	StagingBytes       int64 // of a statement
	ServerStagingBytes int64 // of all statements
	LoginRequests      int   // running at once
}

// Server holds what the sessions of one server share.
type Server struct {
	limits Limits
	cores  *scheduler
	staged atomic.Int64

	mu       sync.Mutex
	sessions map[*Session]struct{}
	accounts map[string]*account
}

// NewServer returns a server with no sessions, which fits on all cores.
func NewServer(limits Limits) *Server {
	return &Server{
		limits:   limits,
		cores:    newScheduler(runtime.GOMAXPROCS(0)),
		sessions: map[*Session]struct{}{},
		accounts: map[string]*account{},
	}
}

// An account is what one login has taken.
type account struct {
	sessions, requests int // guarded by Server.mu
	share              share
}

// accountName ignores what most back ends ignore in a login, so that another
// spelling brings no second quota.
func accountName(login string) string { return strings.ToLower(strings.TrimRight(login, " ")) }
