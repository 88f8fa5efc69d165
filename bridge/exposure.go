package bridge

import (
	"errors"
	"fmt"
	"net"

	"github.com/photozsql/photozsql/bridge/backend"
)

// ErrExposed is the refusal to serve where other machines could log in unchecked.
var ErrExposed = errors.New("any login would be accepted")

// CheckAddress returns an error that wraps [ErrExposed] if other machines can reach
// the address, and neither Logins nor the back end would check who they are.
// [Server.Serve] calls it. Call it earlier to fail before a back end that is slow to open.
func (o Options) CheckAddress(address net.Addr) error {
	if o.Logins != nil || checksLogins(o.Backend) || isLocal(address) {
		return nil
	}
	return fmt.Errorf("%s is not a loopback address, and %w", address, ErrExposed)
}

func checksLogins(database backend.Backend) bool {
	guarded, ok := database.(backend.Authenticator)
	return ok && guarded.ChecksLogins()
}

func isLocal(address net.Addr) bool {
	switch address := address.(type) {
	case *net.TCPAddr:
		return address.IP.IsLoopback()
	case *net.UnixAddr:
		return true
	}
	return false
}
