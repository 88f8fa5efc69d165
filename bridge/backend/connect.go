package backend

import (
	"context"

	"github.com/photozsql/photozsql/tds"
)

// Backend is a database that gives each client a session of its own.
type Backend interface {
	// Connect opens a session. A refusal is a *sqltype.Message (18456 for a bad
	// login, 4060 for an unknown database). ctx covers only the login.
	Connect(ctx context.Context, client Client) (Session, error)
	Close() error
}

// Authenticator is a Backend with logins of its own. Any other is taken to let everyone
// in: the server then stays on loopback unless it is given logins, and runs its
// start-up script on the database.
type Authenticator interface {
	Backend
	// ChecksLogins reports whether Connect refuses a wrong name or password.
	ChecksLogins() bool
}

// Client is who is logging in. The bridge has already checked any logins that
// it is configured with.
type Client struct {
	User     string
	Password string
	Database string // empty for the default
	Host     string
	App      string
	ID       uint16 // the SPID that the client is given, for @@SPID
	// Notify must hear of every change of the environment, during the call to
	// the session that makes it, and during Connect of the first database.
	Notify func(Change)

	// Login is the whole message, for a back end that forwards it.
	Login *tds.Login
	// Challenge sends the client a token of an integrated login, and returns its answer.
	Challenge func(token []byte) ([]byte, error)
}

// ChangeKind says what changed in a session's environment.
type ChangeKind uint8

// Transaction changes are for the outermost transaction only, and include one
// that an error rolls back.
const (
	DatabaseChanged ChangeKind = iota
	TransactionBegan
	TransactionCommitted
	TransactionRolledBack
	Relayed // whatever Token says
)

// Change is a change of environment that drivers keep track of.
type Change struct {
	Kind     ChangeKind
	Database string // the new one, for DatabaseChanged
	Token    []byte // an encoded ENVCHANGE, for Relayed
}
