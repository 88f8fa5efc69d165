package bridge

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"io"
	"net"

	"github.com/photozsql/photozsql/internal/sql/tsql"
	"github.com/photozsql/photozsql/tds"
)

// programVersion agrees with @@VERSION and SERVERPROPERTY on the back ends that emulate them.
var programVersion = [4]byte{tsql.MajorVersion}

// handshake is everything up to and including a client's LOGIN7.
type handshake struct {
	stream    net.Conn // for what follows the login
	encrypted bool     // the whole connection, not only the login
	mars      bool
	login     *tds.Login
}

// replayConn gives back the byte that was read to tell TDS 8 from TDS 7.
type replayConn struct {
	net.Conn
	first []byte
}

func (c *replayConn) Read(p []byte) (int, error) {
	if len(c.first) == 0 || len(p) == 0 {
		return c.Conn.Read(p)
	}
	p[0] = c.first[0]
	c.first = nil
	return 1, nil
}

func (s *Server) shakeHands(ctx context.Context, raw net.Conn) (*handshake, error) {
	const tlsHandshakeRecord = 0x16
	first := make([]byte, 1)
	if _, err := io.ReadFull(raw, first); err != nil {
		return nil, err
	}
	h := &handshake{stream: &replayConn{raw, first}}
	if first[0] == tlsHandshakeRecord {
		secure, err := tds.Handshake(ctx, h.stream, tls.Server, s.tls, true)
		if err != nil {
			return nil, fmt.Errorf("TLS handshake: %w", err)
		}
		h.stream = secure
		h.encrypted = true
	}
	var m tds.Message
	if err := tds.NewConn(h.stream).ReadMessage(&m, tds.MaxLoginSize); err != nil {
		return nil, err
	}
	if m.Type == tds.PacketPrelogin {
		loginStream, err := s.answerPrelogin(ctx, h, m.Payload)
		if err != nil {
			return nil, err
		}
		if err := tds.NewConn(loginStream).ReadMessage(&m, tds.MaxLoginSize); err != nil {
			return nil, err
		}
	}
	if m.Type != tds.PacketLogin {
		return nil, errors.New("the client sent a request before it logged in")
	}
	var err error
	h.login, err = tds.ParseLogin(m.Payload)
	return h, err
}

func (s *Server) requiresEncryption(ctx context.Context) bool {
	return s.options.RequireEncryption || s.upstream != nil && s.upstream.RequiresEncryption(ctx)
}

// answerPrelogin returns the stream on which the login comes.
func (s *Server) answerPrelogin(ctx context.Context, h *handshake, payload []byte) (io.ReadWriter, error) {
	offer, err := tds.ParsePrelogin(payload)
	if err != nil {
		return nil, err
	}
	h.mars = offer.MARS
	answer := tds.Prelogin{ProgramVersion: programVersion, Encryption: offer.Encryption, MARS: offer.MARS}
	switch {
	case h.encrypted:
		answer.Encryption = tds.EncryptUnsupported // no second layer inside TDS 8's
	case offer.Encryption == tds.EncryptOn || offer.Encryption == tds.EncryptRequired:
		answer.Encryption = tds.EncryptOn
	case s.requiresEncryption(ctx):
		answer.Encryption = tds.EncryptRequired
	}
	if err := tds.NewConn(h.stream).WriteMessage(tds.PacketResponse, answer.Encode(false)); err != nil {
		return nil, err
	}
	if h.encrypted || offer.Encryption == tds.EncryptUnsupported {
		return h.stream, nil
	}
	secure, err := tds.Handshake(ctx, h.stream, tls.Server, s.tls, false)
	if err != nil {
		return nil, fmt.Errorf("TLS handshake: %w", err)
	}
	if answer.Encryption == tds.EncryptLoginOnly {
		return secure.LoginOnly(), nil
	}
	h.stream = secure
	h.encrypted = true
	return secure, nil
}
