package sqlserver

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"strconv"
	"time"

	"github.com/microsoft/go-mssqldb/msdsn"

	"github.com/photozsql/photozsql/tds"
)

const (
	defaultPort = 1433
	dialTimeout = 10 * time.Second
)

// endpoint is a server to log in to.
type endpoint struct {
	host, instance string
	port           uint16 // 0 for the instance's, or the default
}

func (s *Server) endpoint() endpoint {
	return endpoint{s.config.Host, s.config.Instance, uint16(s.config.Port)}
}

// name is the server's name as LOGIN7 carries it.
func (e endpoint) name() string {
	if e.instance == "" {
		return e.host
	}
	return e.host + `\` + e.instance
}

func (e endpoint) String() string {
	if e.port == 0 {
		return e.name()
	}
	return net.JoinHostPort(e.name(), strconv.Itoa(int(e.port)))
}

func (s *Server) dial(ctx context.Context, to endpoint) (conn net.Conn, err error) {
	if to.port == 0 && to.instance != "" {
		to.port, err = s.browse(ctx, to)
		if err != nil {
			return nil, fmt.Errorf("asking SQL Server Browser for the instance's port: %w", err)
		}
	}
	dialer := net.Dialer{Timeout: cmp.Or(max(s.config.DialTimeout, 0), dialTimeout), KeepAlive: s.config.KeepAlive}
	return dialer.DialContext(ctx, "tcp", net.JoinHostPort(to.host, strconv.Itoa(int(cmp.Or(to.port, defaultPort)))))
}

func (s *Server) browse(ctx context.Context, to endpoint) (port uint16, err error) {
	const (
		attempts = 3
		patience = time.Second
	)
	conn, err := new(net.Dialer).DialContext(ctx, "udp", net.JoinHostPort(to.host, strconv.Itoa(s.options.BrowserPort)))
	if err != nil {
		return 0, err
	}
	defer conn.Close()
	defer closeOnDone(ctx, conn)()
	answer := make([]byte, 1<<16)
	for range attempts {
		if err := conn.SetDeadline(time.Now().Add(patience)); err != nil {
			return 0, err
		}
		if _, err := conn.Write(tds.BrowserQuery(to.instance)); err != nil {
			return 0, err
		}
		var n int
		n, err = conn.Read(answer)
		if err == nil {
			return tds.ParseBrowserAnswer(answer[:n], to.instance)
		}
	}
	return 0, err
}

func closeOnDone(ctx context.Context, conn net.Conn) (stop func() bool) {
	return context.AfterFunc(ctx, func() { conn.Close() })
}

func prelogin(stream net.Conn, offer tds.Encryption) (tds.Encryption, error) {
	conn := tds.NewConn(stream)
	hello := tds.Prelogin{ProgramVersion: [4]byte{11}, Encryption: offer}
	if err := conn.WriteMessage(tds.PacketPrelogin, hello.Encode(true)); err != nil {
		return 0, err
	}
	var m tds.Message
	if err := conn.ReadMessage(&m, tds.MaxPacketSize); err != nil {
		return 0, fmt.Errorf("no answer to PRELOGIN: %w", err)
	}
	answer, err := tds.ParsePrelogin(m.Payload)
	return answer.Encryption, err
}

// probe returns the server's answer to a client that would rather not encrypt.
func (s *Server) probe(ctx context.Context) (tds.Encryption, error) {
	raw, err := s.dial(ctx, s.endpoint())
	if err != nil {
		return 0, err
	}
	defer raw.Close()
	defer closeOnDone(ctx, raw)()
	return prelogin(raw, tds.EncryptLoginOnly)
}

// negotiate returns the streams for the login and for all that follows it.
func (s *Server) negotiate(ctx context.Context, raw net.Conn, to endpoint) (login io.ReadWriter, rest net.Conn, err error) {
	offer := tds.EncryptOn
	switch s.config.Encryption {
	case msdsn.EncryptionStrict:
		secure, err := s.handshake(ctx, raw, to)
		if err == nil {
			_, err = prelogin(secure, tds.EncryptUnsupported)
		}
		return secure, secure, err
	case msdsn.EncryptionOff:
		offer = tds.EncryptLoginOnly
	case msdsn.EncryptionDisabled:
		offer = tds.EncryptUnsupported
	}
	answer, err := prelogin(raw, offer)
	switch {
	case err != nil:
		return nil, nil, err
	case offer == tds.EncryptUnsupported && (answer == tds.EncryptOn || answer == tds.EncryptRequired):
		return nil, nil, errors.New("it requires encryption, and the upstream address has encrypt=disable")
	case offer == tds.EncryptUnsupported:
		return raw, raw, nil
	case answer == tds.EncryptUnsupported || offer == tds.EncryptOn && answer == tds.EncryptLoginOnly:
		return nil, nil, errors.New("it does not offer encryption; only encrypt=disable in the upstream address allows that")
	}
	secure, err := s.handshake(ctx, raw, to)
	if err != nil {
		return nil, nil, err
	}
	if answer == tds.EncryptLoginOnly {
		return secure.LoginOnly(), raw, nil
	}
	return secure, secure, nil
}
