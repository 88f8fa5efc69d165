package quota

import (
	"context"
	"math/rand/v2"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"
)

func newTestServer(cores int) *Server {
	s := NewServer(Limits{Galaxies: 10, StagingBytes: 8 << 20, ServerStagingBytes: 10 << 20, LoginRequests: 100})
	s.cores = newScheduler(cores)
	return s
}

const piece = 500 * time.Microsecond

// work does pieces of pretended work until ctx ends, and counts them.
func work(ctx context.Context, st *Statement, done *atomic.Int64) {
	core := st.NewCore()
	defer core.Release()
	for core.Hold(ctx) == nil {
		time.Sleep(piece)
		done.Add(1)
	}
}

// load runs statements for a login, each on as many goroutines as there are cores.
func load(ctx context.Context, wg *sync.WaitGroup, s *Server, login string, statements int) *atomic.Int64 {
	var done atomic.Int64
	for range statements {
		st := s.Open(Client{Login: login}, nil).NewStatement()
		for range s.cores.cores {
			wg.Go(func() { work(ctx, st, &done) })
		}
	}
	return &done
}

// These tests run on synctest's clock, so that the machine's speed plays no part.

func TestLoginsShareTheCoresEqually(t *testing.T) {
	for _, cores := range []int{1, 2, 8} {
		synctest.Test(t, func(t *testing.T) {
			var wg sync.WaitGroup
			s := newTestServer(cores)
			ctx, cancel := context.WithTimeout(t.Context(), time.Second)
			defer cancel()
			ten := load(ctx, &wg, s, "ana", 5)
			alsoTen := load(ctx, &wg, s, "ANA", 5)
			one := load(ctx, &wg, s, "ben", 1)
			wg.Wait()
			half := float64(cores) * float64(time.Second/piece) / 2
			for _, got := range []int64{ten.Load() + alsoTen.Load(), one.Load()} {
				if share := float64(got) / half; share < 0.9 || share > 1.1 {
					t.Errorf("on %d cores a login did %.2f of its half", cores, share)
				}
			}
		})
	}
}

func TestACoreIsSpareOnlyWhileOthersAreAnswered(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var wg sync.WaitGroup
		defer wg.Wait()
		ctx, cancel := context.WithCancel(t.Context())
		defer cancel()
		s := newTestServer(4)
		done := load(ctx, &wg, s, "ana", 10)
		coresUsed := func() int64 {
			before := done.Load()
			time.Sleep(100 * piece)
			return (done.Load() - before + 50) / 100
		}
		time.Sleep(spareFor / 2)
		if got := coresUsed(); got != 4 {
			t.Errorf("alone, a login has %d cores", got)
		}
		visitor := s.Open(Client{Login: "ben"}, nil)
		if got := coresUsed(); got != 3 {
			t.Errorf("with a visitor, %d", got)
		}
		asked := time.Now()
		core := visitor.NewStatement().NewCore()
		if err := core.Hold(ctx); err != nil || time.Since(asked) > 0 {
			t.Errorf("the visitor waited %v: %v", time.Since(asked), err)
		}
		core.Release()
		time.Sleep(spareFor)
		if got := coresUsed(); got != 4 {
			t.Errorf("after the visit, %d", got)
		}
	})
}

func TestStuckGoroutinesHoldUpNobodyElse(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := newTestServer(2)
		downloading := s.Open(Client{Login: "ana"}, nil).NewStatement()
		for _, st := range []*Statement{downloading, downloading, s.Open(Client{Login: "ben"}, nil).NewStatement(), s.Open(Client{Login: "ana"}, nil).NewStatement()} {
			ctx, cancel := context.WithTimeout(t.Context(), 2*stuckAfter)
			core := st.NewCore()
			if err := core.Hold(ctx); err != nil {
				t.Error(err)
			}
			defer core.Release()
			cancel()
		}
	})
}

func TestEverythingIsGivenBack(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := newTestServer(3)
		random := rand.New(rand.NewPCG(1, 2))
		var wg sync.WaitGroup
		for range 200 {
			login := []string{"ana", "ben", "cy", ""}[random.IntN(4)]
			start := time.Duration(random.IntN(2000)) * piece
			life := time.Duration(random.IntN(1000)) * piece
			wg.Go(func() {
				time.Sleep(start)
				session := s.Open(Client{Login: login}, nil)
				defer session.Close()
				request, _ := session.Begin(nil, func() bool { return true })
				defer request.End()
				st := session.NewStatement()
				defer st.End()
				_ = st.Stage(1 << 20) // taken or refused
				ctx, cancel := context.WithTimeout(t.Context(), life)
				defer cancel()
				work(ctx, st, new(atomic.Int64))
			})
		}
		wg.Wait()
		if s.cores.busy != 0 || len(s.cores.waiting) != 0 || s.staged.Load() != 0 || len(s.accounts)+len(s.sessions) != 0 {
			t.Errorf("left: %d cores, %d waiting, %d bytes, %d accounts", s.cores.busy, len(s.cores.waiting), s.staged.Load(), len(s.accounts))
		}
	})
}

func TestSmallStatementsStageOnAFullServer(t *testing.T) {
	session := newTestServer(1).Open(Client{Login: "ana"}, nil)
	first := session.NewStatement()
	second := session.NewStatement()
	if first.Stage(8<<20) != nil || second.Stage(2<<20) != nil {
		t.Fatal("what fits is refused")
	}
	third := session.NewStatement()
	if third.Stage(smallStagingBytes) != nil || third.Stage(1) == nil {
		t.Error("the allowance for small statements is wrong")
	}
	third.End()
	first.End()
	if second.Stage(6<<20) != nil || second.Stage(1) == nil {
		t.Error("the space was not given back, or a statement has no limit")
	}
}
