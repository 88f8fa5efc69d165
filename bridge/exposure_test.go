package bridge_test

import (
	"errors"
	"net"
	"testing"

	"github.com/photozsql/photozsql/bridge"
	"github.com/photozsql/photozsql/bridge/backend"
	"github.com/photozsql/photozsql/internal/testutil/servertest"
	"github.com/photozsql/photozsql/postgres"
	"github.com/photozsql/photozsql/sqlserver"
)

// disguised is a loopback listener that claims another address, so that the test opens no public port.
type disguised struct {
	net.Listener
	address net.Addr
}

func (d disguised) Addr() net.Addr { return d.address }

// unguarded is a back end that says nothing about logins.
type unguarded struct{ backend.Backend }

func TestServeRefusesThePublicUnlessLoginsAreChecked(t *testing.T) {
	upstream, err := sqlserver.Open(sqlserver.Options{URL: "sqlserver://127.0.0.1:1"})
	if err != nil {
		t.Fatal(err)
	}
	pg, err := postgres.Open(postgres.Options{URL: "postgres://127.0.0.1:1/survey"})
	if err != nil {
		t.Fatal(err)
	}
	duck := servertest.Database(t, nil)
	defer duck.Close()
	for name, c := range map[string]struct {
		options bridge.Options
		guarded bool
	}{
		"embedded":             {bridge.Options{Backend: duck}, false},
		"unknown back end":     {bridge.Options{Backend: unguarded{upstream}}, false},
		"embedded with logins": {bridge.Options{Backend: duck, Logins: logins(t, "a:b")}, true},
		"SQL Server":           {bridge.Options{Backend: upstream}, true},
		"PostgreSQL":           {bridge.Options{Backend: pg}, true},
	} {
		for _, ip := range []net.IP{nil, net.IPv4zero, net.IPv6zero, net.IPv4(192, 0, 2, 1), net.IPv6loopback, net.IPv4(127, 0, 0, 1)} {
			err := serveAs(t, c.options, &net.TCPAddr{IP: ip, Port: 1433})
			if refused, want := errors.Is(err, bridge.ErrExposed), !c.guarded && !ip.IsLoopback(); refused != want {
				t.Errorf("%s on %v: %v", name, ip, err)
			}
		}
	}
}

// serveAs returns the error of Serve, on a listener that is closed already.
func serveAs(t *testing.T, options bridge.Options, address net.Addr) error {
	server, err := bridge.NewServer(options)
	if err != nil {
		t.Fatal(err)
	}
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	listener.Close()
	return server.Serve(disguised{listener, address})
}
