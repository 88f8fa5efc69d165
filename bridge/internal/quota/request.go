package quota

import (
	"sync/atomic"
	"time"

	"github.com/photozsql/photozsql/tds/sqltype"
)

// Request is one batch or call of a session.
type Request struct {
	session *Session
	began   time.Time
	stop    func(cause error)
	sql     atomic.Pointer[string]
}

// Begin counts a request in, which a cancel stops by calling stop. If the login
// has too many running, it is refused unless exempt, which may be slow, says otherwise.
func (s *Session) Begin(stop func(cause error), exempt func() bool) (*Request, error) {
	server := s.server
	request := &Request{session: s, began: time.Now(), stop: stop}
	request.sql.Store(&noSQL)
	admitted := s.count(s.Administrator) || exempt() && s.count(true)
	if !admitted {
		return nil, sqltype.Errorf(sqltype.NumberRequestLimit,
			"The login %q has reached the server's limit of %d running statements. "+
				"Wait for one to finish, or find it with SELECT * FROM PhotoZSQL.Admin.Sessions() and KILL it.", s.Login, server.limits.LoginRequests)
	}
	s.request.Store(request)
	server.cores.notice(&s.account.share, request.began)
	return request, nil
}

func (s *Session) count(always bool) bool {
	s.server.mu.Lock()
	defer s.server.mu.Unlock()
	if !always && s.account.requests >= s.server.limits.LoginRequests {
		return false
	}
	s.account.requests++
	return true
}

// End counts the request out. It does nothing on nil.
func (r *Request) End() {
	if r == nil {
		return
	}
	s := r.session
	s.request.CompareAndSwap(r, nil)
	s.server.mu.Lock()
	defer s.server.mu.Unlock()
	s.account.requests--
}

// Running notes the statement that the session's request has come to, for Others.
func (s *Session) Running(sql string) {
	if request := s.request.Load(); request != nil {
		request.sql.Store(&sql)
	}
}

// noSQL is the text of a request that has run no statement of ours.
var noSQL string
