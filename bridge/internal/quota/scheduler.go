package quota

import (
	"slices"
	"sync"
	"time"
)

const (
	// timeSlice is how long a goroutine keeps a core that others want.
	timeSlice = 2 * time.Millisecond
	// A statement that has worked for longAfter is long, and so is its login while it runs.
	longAfter = 100 * time.Millisecond
	// spareFor is how long after a request of a login with no long statement one core is kept from the long ones.
	spareFor = time.Second
	// A goroutine that has not offered its core for stuckAfter is taken to be waiting, as for a download.
	stuckAfter = 50 * time.Millisecond
)

// scheduler hands out the cores: each goes to the waiting login that holds the
// fewest, so that ten statements get a login no more than one does.
//
// That alone would not make a small query quick. While every processor is busy, Go
// looks at the network only every 10 ms, and a request needs several such looks. So
// long statements also leave a core spare while others are being answered.
type scheduler struct {
	cores int

	mu      sync.Mutex
	busy    int
	waiting []*share // the one served longest ago first
	// The last two logins that sent a request with no long statement running. It takes
	// two, since the latest may turn out to be long itself.
	visits [2]visit
}

type visit struct {
	share *share
	at    time.Time
}

// A share is a login's use of the cores. The scheduler's mutex guards it.
type share struct {
	held           int
	longStatements int
	short, long    []*Core // waiting, by the kind of their statement
}

func newScheduler(cores int) *scheduler { return &scheduler{cores: cores} }

// notice records that a login has sent a request.
func (s *scheduler) notice(login *share, now time.Time) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if login.longStatements > 0 {
		return
	}
	if s.visits[0].share != login {
		s.visits[1] = s.visits[0]
	}
	s.visits[0] = visit{login, now}
}

func (s *scheduler) keepsSpare() bool {
	return s.cores > 1 && slices.ContainsFunc(s.visits[:], func(v visit) bool {
		return v.share != nil && v.share.longStatements == 0 && v.share.held == 0 && time.Since(v.at) < spareFor
	})
}

func (s *scheduler) charge(st *Statement, worked time.Duration) {
	if st.worked < longAfter && st.worked+worked >= longAfter {
		st.share.longStatements++
		for i := range s.visits {
			if s.visits[i].share == st.share {
				s.visits[i] = visit{}
			}
		}
	}
	st.worked += worked
}

func (s *scheduler) forget(st *Statement) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if st.worked >= longAfter {
		st.share.longStatements--
	}
	st.worked = 0
	s.dispatch()
}

func (s *scheduler) enqueue(c *Core) {
	login := c.statement.share
	if !login.waits() {
		s.waiting = append(s.waiting, login)
	}
	if c.statement.worked < longAfter {
		login.short = append(login.short, c)
	} else {
		login.long = append(login.long, c)
	}
}

// withdraw takes a goroutine out of the queue, if it is there.
func (s *scheduler) withdraw(c *Core) {
	login := c.statement.share
	login.short = without(login.short, c)
	login.long = without(login.long, c)
	if !login.waits() {
		s.waiting = without(s.waiting, login)
	}
}

func without[T comparable](list []T, item T) []T {
	if i := slices.Index(list, item); i >= 0 {
		return slices.Delete(list, i, i+1)
	}
	return list
}

func (login *share) waits() bool { return len(login.short)+len(login.long) > 0 }

// dispatch gives out the free cores.
func (s *scheduler) dispatch() {
	for s.busy < s.cores {
		login := s.neediest()
		if login == nil {
			return
		}
		queue := &login.short
		if len(*queue) == 0 {
			queue = &login.long
		}
		c := (*queue)[0]
		*queue = slices.Delete(*queue, 0, 1)
		s.waiting = without(s.waiting, login)
		if login.waits() {
			s.waiting = append(s.waiting, login)
		}
		s.grant(c)
	}
}

// neediest returns the login whose turn it is, or nil.
func (s *scheduler) neediest() (best *share) {
	lastIsSpare := s.busy == s.cores-1 && s.keepsSpare()
	for _, login := range s.waiting {
		switch {
		case lastIsSpare && login.longStatements > 0:
		case login.held >= s.cores && len(login.short) == 0: // they are stuck, and more would join them
		case best == nil, login.held < best.held:
			best = login
		}
	}
	return best
}
