package library

import (
	"context"
	"maps"
	"sync"
	"time"
)

const (
	// failureLife spares a service one request for each row of a query.
	failureLife = 10 * time.Second
	maxFailures = 1024
)

type key struct {
	kind Kind
	ref  Ref
}

// A memo loads each curve once, however many ask for it at a time.
type memo struct {
	mu       sync.Mutex
	slots    map[key]*slot
	failures int
}

type slot struct {
	done    chan struct{}
	curve   curve
	err     error
	expires time.Time // of a failure; guarded by memo.mu
}

func (m *memo) get(ctx context.Context, k key, load func() (curve, error)) (curve, error) {
	for {
		s, isNew := m.slot(k)
		if isNew {
			m.fill(ctx, s, load)
			return s.curve, s.err
		}
		select {
		case <-s.done:
		case <-ctx.Done():
			return curve{}, ctx.Err()
		}
		if !m.expired(s) {
			return s.curve, s.err
		}
	}
}

func (m *memo) slot(k key) (s *slot, isNew bool) {
	m.mu.Lock()
	defer m.mu.Unlock()
	s = m.slots[k]
	if s != nil && !s.expired() {
		return s, false
	}
	if m.slots == nil {
		m.slots = map[key]*slot{}
	}
	s = &slot{done: make(chan struct{})}
	m.slots[k] = s
	return s, true
}

func (s *slot) expired() bool { return !s.expires.IsZero() && !time.Now().Before(s.expires) }

func (m *memo) expired(s *slot) bool {
	m.mu.Lock()
	defer m.mu.Unlock()
	return s.expired()
}

func (m *memo) fill(ctx context.Context, s *slot, load func() (curve, error)) {
	defer close(s.done)
	s.curve, s.err = load()
	if s.err == nil {
		return
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	s.expires = time.Now()
	if ctx.Err() == nil { // one caller's cancel is no failure for the others
		s.expires = s.expires.Add(failureLife)
	}
	m.failures++
	if m.failures > maxFailures {
		maps.DeleteFunc(m.slots, func(_ key, s *slot) bool { return !s.expires.IsZero() })
		m.failures = 0
	}
}

func (m *memo) clear() {
	m.mu.Lock()
	defer m.mu.Unlock()
	clear(m.slots)
}
