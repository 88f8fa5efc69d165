//go:build cgo

package embedded

import (
	"strings"
	"sync"

	"github.com/photozsql/photozsql/tds/sqltype"
)

// maxAbandoned is how many statements that were left behind stop a login from starting more.
const maxAbandoned = 2

// abandoned counts, by login, the statements that were left behind and still run. The counts outlast the logins' sessions.
type abandoned struct {
	mu     sync.Mutex
	counts map[string]int
}

// accountName ignores what the server ignores in a login.
func accountName(login string) string { return strings.ToLower(strings.TrimRight(login, " ")) }

func (a *abandoned) add(login string, change int) {
	a.mu.Lock()
	defer a.mu.Unlock()
	if a.counts == nil {
		a.counts = map[string]int{}
	}
	name := accountName(login)
	a.counts[name] += change
	if a.counts[name] == 0 {
		delete(a.counts, name)
	}
}

func (a *abandoned) admit(login string) error {
	a.mu.Lock()
	defer a.mu.Unlock()
	if a.counts[accountName(login)] < maxAbandoned {
		return nil
	}
	return sqltype.Errorf(sqltype.NumberRequestLimit,
		"The login %q has reached the server's limit of %d cancelled statements that are still being planned, and cannot be stopped. "+
			"Wait for them to end, and then keep a step of such a statement in a #temp table.", login, maxAbandoned)
}
