package backend

import (
	"context"
	"errors"

	"github.com/photozsql/photozsql/tds"
)

// ErrTruncated reports a relayed response that stopped in the middle of a
// token. Only closing the client's connection can tell it so.
var ErrTruncated = errors.New("the response was cut short")

// Relay is a Session that speaks TDS itself, so that requests and responses can
// pass through it unchanged. Its Close may be called during another method.
type Relay interface {
	Session
	Greeting() Greeting
	// Forward sends a request and copies its whole response to a message that
	// has begun. After any error but ErrTruncated, more tokens may be added to it.
	Forward(ctx context.Context, request tds.Request, to *tds.Writer) error
	// ForwardBulk is Forward for the message that waits on from. It calls read once it has read it all.
	ForwardBulk(ctx context.Context, from *tds.Conn, read func(), to *tds.Writer) error
	// AbandonBulk cancels an INSERT BULK whose rows will not come.
	AbandonBulk(ctx context.Context) error
	// Adopt takes over the transaction and the reset bits of a request that is not forwarded.
	Adopt(ctx context.Context, request tds.Request) error
	// Call runs one call of an adopted request, and gives each token to handle.
	Call(ctx context.Context, call tds.Call, handle func(tds.Token, *tds.Reader) error) error
}

// Greeting is a server's acceptance of a login.
type Greeting struct {
	Tokens     []byte
	Version    tds.Version
	PacketSize int
	SPID       uint16
}

// Upstream is a Backend that is a TDS server, and whose sessions are Relays.
type Upstream interface {
	Backend
	// RequiresEncryption reports whether the server would make a client encrypt.
	RequiresEncryption(ctx context.Context) bool
}
