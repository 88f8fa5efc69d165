package bridge

import (
	"sync"

	"github.com/photozsql/photozsql/bridge/backend"
	"github.com/photozsql/photozsql/tds"
)

// environment queues the changes that a back end reports until the response has
// a place for them. The back end may report from another goroutine than the one that writes rows.
type environment struct {
	mu           sync.Mutex
	pending      []pendingChange
	database     string
	transaction  uint64
	transactions uint64
}

type pendingChange struct {
	change  tds.EnvChange
	encoded []byte
}

func (e *environment) note(change backend.Change) {
	e.mu.Lock()
	defer e.mu.Unlock()
	var token tds.EnvChange
	switch change.Kind {
	case backend.DatabaseChanged:
		token = tds.EnvChange{Kind: tds.EnvDatabase, New: change.Database, Old: e.database}
		e.database = change.Database
	case backend.TransactionBegan:
		e.transactions++
		e.transaction = e.transactions
		token = tds.EnvChange{Kind: tds.EnvBegin, Transaction: e.transaction}
	case backend.TransactionCommitted, backend.TransactionRolledBack:
		if e.transaction == 0 {
			return
		}
		token = tds.EnvChange{Kind: tds.EnvCommit, Transaction: e.transaction}
		e.transaction = 0
		if change.Kind == backend.TransactionRolledBack {
			token.Kind = tds.EnvRollback
		}
	}
	e.pending = append(e.pending, pendingChange{token, change.Token})
}

func (e *environment) add(change pendingChange) {
	e.mu.Lock()
	defer e.mu.Unlock()
	e.pending = append(e.pending, change)
}

func (e *environment) take() []pendingChange {
	e.mu.Lock()
	defer e.mu.Unlock()
	pending := e.pending
	e.pending = nil
	return pending
}

func (e *environment) currentDatabase() string {
	e.mu.Lock()
	defer e.mu.Unlock()
	return e.database
}

func (e *environment) inTransaction() bool {
	e.mu.Lock()
	defer e.mu.Unlock()
	return e.transaction != 0
}
