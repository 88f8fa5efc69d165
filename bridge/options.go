package bridge

import (
	"cmp"
	"crypto/tls"
	"log/slog"
	"time"

	"github.com/photozsql/photozsql/bridge/backend"
	"github.com/photozsql/photozsql/bridge/internal/quota"
)

// Options sets up a Server. Only Backend is required.
type Options struct {
	Backend backend.Backend
	// Functions is nil for a plain T-SQL server, or a plain proxy.
	Functions *Functions
	// Logins, if set, are the only ones let through to the back end.
	Logins *Logins
	// Certificate is nil for a self-signed one.
	Certificate *tls.Certificate
	// RequireEncryption refuses clients that will not encrypt the whole connection.
	RequireEncryption bool
	Limits            Limits
	Log               *slog.Logger
}

// Limits bound what clients can take. A zero field has its value in DefaultLimits.
type Limits struct {
	Connections int
	LoginTime   time.Duration
	// RequestBytes bounds a batch, an RPC, a row of a bulk load that is not
	// relayed, and the prepared statements that a connection keeps with us.
	RequestBytes int
	// StatementTime bounds one request, from its first byte to the last of its response.
	StatementTime time.Duration
	// SpoolBytes bounds the unread results that a MARS connection may leave on disk.
	SpoolBytes int64
	// Galaxies bounds the calls of Compute functions in one statement.
	Galaxies int64
	// StagingBytes bounds the inputs and results that one statement stages, and
	// ServerStagingBytes those of all running statements.
	StagingBytes, ServerStagingBytes int64
	// LoginStatements bounds the requests that one login has running. Administrators are exempt.
	LoginStatements int
}

// DefaultLimits has no limit on statement time. Its request size is that of a batch in SQL Server.
var DefaultLimits = Limits{
	Connections:        1000,
	LoginTime:          15 * time.Second,
	RequestBytes:       256 << 20,
	SpoolBytes:         1 << 30,
	Galaxies:           1_000_000_000,
	StagingBytes:       4 << 30,
	ServerStagingBytes: 16 << 30,
	LoginStatements:    500,
}

func (l Limits) withDefaults() Limits {
	l.Connections = cmp.Or(l.Connections, DefaultLimits.Connections)
	l.LoginTime = cmp.Or(l.LoginTime, DefaultLimits.LoginTime)
	l.RequestBytes = cmp.Or(l.RequestBytes, DefaultLimits.RequestBytes)
	l.SpoolBytes = cmp.Or(l.SpoolBytes, DefaultLimits.SpoolBytes)
	l.Galaxies = cmp.Or(l.Galaxies, DefaultLimits.Galaxies)
	l.StagingBytes = cmp.Or(l.StagingBytes, DefaultLimits.StagingBytes)
	l.ServerStagingBytes = cmp.Or(l.ServerStagingBytes, DefaultLimits.ServerStagingBytes)
	l.LoginStatements = cmp.Or(l.LoginStatements, DefaultLimits.LoginStatements)
	return l
}

func (l Limits) quotas() quota.Limits {
	return quota.Limits{Galaxies: l.Galaxies, StagingBytes: l.StagingBytes, ServerStagingBytes: l.ServerStagingBytes, LoginRequests: l.LoginStatements}
}
