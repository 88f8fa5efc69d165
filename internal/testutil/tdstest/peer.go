// Package tdstest has scripted TDS peers, and a TCP relay that records and breaks traffic.
package tdstest

import (
	"context"
	"encoding/binary"
	"errors"
	"net"
	"strings"
	"sync"
	"testing"
	"time"
	"unicode/utf16"

	"github.com/photozsql/photozsql/tds"
)

// Patience is how long a peer waits before a test counts as hung.
const Patience = time.Minute

// Peer is either end of an unencrypted connection. Its methods report failures to the test.
type Peer struct {
	*tds.Conn
	Raw net.Conn
	// Transaction is the descriptor that the peer's requests carry. Read keeps it current.
	Transaction uint64

	tb      testing.TB
	version tds.Version
}

func newPeer(tb testing.TB, raw net.Conn) *Peer {
	_ = raw.SetDeadline(time.Now().Add(Patience)) // a closed connection fails by itself
	return &Peer{Conn: tds.NewConn(raw), Raw: raw, tb: tb, version: tds.Version74}
}

func (p *Peer) check(err error) {
	p.tb.Helper()
	if err != nil {
		p.tb.Error(err)
	}
}

// Connect opens a connection and sends nothing.
func Connect(tb testing.TB, address string) *Peer {
	tb.Helper()
	raw, err := net.Dial("tcp", address)
	if err != nil {
		tb.Fatal(err)
	}
	tb.Cleanup(func() { raw.Close() })
	return newPeer(tb, raw)
}

// Login returns a client's usual login.
func Login() *tds.Login {
	return &tds.Login{Version: tds.Version74, PacketSize: tds.DefaultPacketSize, User: "tester", Password: tds.NewPassword("secret")}
}

// LogIn connects as a client that must be accepted.
func LogIn(tb testing.TB, address string) *Peer {
	tb.Helper()
	p := Connect(tb, address)
	if answer := p.SendLogin(Login()); !strings.Contains(answer, "ack ") {
		tb.Fatalf("login: %s", answer)
	}
	return p
}

// SendLogin sends a LOGIN7 with no PRELOGIN, and returns the answer as Read does.
func (p *Peer) SendLogin(login *tds.Login) string {
	p.tb.Helper()
	p.version = login.Version
	p.check(p.WriteMessage(tds.PacketLogin, login.Encode()))
	return p.Read()
}

// Read returns the trace of a response, with "; " between tokens. A failure is its last item.
func (p *Peer) Read() string {
	r := tds.NewReader(p.Conn, p.version)
	r.Begin(tds.PacketResponse)
	lines, err := tds.Trace(r)
	if err != nil {
		lines = append(lines, "failed: "+err.Error())
	}
	if r.Env.Kind == tds.EnvBegin {
		p.Transaction = r.Env.Transaction
	} else if r.Env.Kind > tds.EnvBegin {
		p.Transaction = 0
	}
	return strings.Join(lines, "; ")
}

// Send sends a request.
func (p *Peer) Send(kind tds.PacketType, reset tds.Status, body []byte) {
	p.tb.Helper()
	w := tds.NewWriter(p.Conn, p.version)
	w.BeginRequest(kind, reset, p.Transaction)
	p.check(errors.Join(w.Raw(body), w.End()))
}

// Batch sends SQL and reads the response.
func (p *Peer) Batch(sql string) string {
	p.tb.Helper()
	p.Send(tds.PacketBatch, 0, UTF16(sql))
	return p.Read()
}

// Attention sends a cancel.
func (p *Peer) Attention() { p.check(p.WriteMessage(tds.PacketAttention, nil)) }

// UTF16 encodes text as a batch has it.
func UTF16(text string) []byte {
	encoded, _ := binary.Append(nil, binary.LittleEndian, utf16.Encode([]rune(text)))
	return encoded
}

// Listen runs serve for each connection until the test ends, and returns the address.
func Listen(tb testing.TB, serve func(*Peer)) string {
	tb.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		tb.Fatal(err)
	}
	var running sync.WaitGroup
	running.Go(func() {
		for raw, err := listener.Accept(); err == nil; raw, err = listener.Accept() {
			running.Go(func() {
				defer raw.Close()
				defer context.AfterFunc(tb.Context(), func() { raw.Close() })()
				serve(newPeer(tb, raw))
			})
		}
	})
	tb.Cleanup(func() {
		listener.Close()
		running.Wait()
	})
	return listener.Addr().String()
}

// Receive returns the next message, or nil if the connection has ended.
func (p *Peer) Receive() *tds.Message {
	var m tds.Message
	if p.ReadMessage(&m, 1<<30) != nil {
		return nil
	}
	return &m
}

// ReceiveLogin answers a PRELOGIN with no offer of encryption. It returns the login, or nil if none comes.
func (p *Peer) ReceiveLogin() *tds.Login {
	if p.Receive() == nil {
		return nil
	}
	_ = p.WriteMessage(tds.PacketResponse, tds.Prelogin{Encryption: tds.EncryptUnsupported}.Encode(false))
	m := p.Receive()
	if m == nil {
		return nil
	}
	login, err := tds.ParseLogin(m.Payload)
	p.check(err)
	return login
}

// Respond sends the tokens that write adds, and a DONE with the given status.
// A client that has gone is the test's to notice.
func (p *Peer) Respond(status uint16, write func(*tds.Writer) error) {
	w := tds.NewWriter(p.Conn, p.version)
	if w.Begin(tds.PacketResponse, 0); write != nil {
		_ = write(w)
	}
	_ = errors.Join(w.Done(tds.Done{Token: tds.TokenDone, Status: status}), w.End())
}

// Accept answers a login, after any changes of environment.
func (p *Peer) Accept(changes ...tds.EnvChange) {
	p.Respond(0, func(w *tds.Writer) error {
		for _, change := range changes {
			_ = w.EnvChange(change)
		}
		return w.LoginAck(tds.LoginAck{Version: p.version, Program: "scripted"})
	})
}

// Server accepts any login and gives each request to answer. It returns an upstream address.
func Server(tb testing.TB, answer func(*Peer, *tds.Message)) string {
	return PlainURL(Listen(tb, func(p *Peer) {
		if p.ReceiveLogin() == nil {
			return
		}
		p.Accept()
		for m := p.Receive(); m != nil; m = p.Receive() {
			answer(p, m)
		}
	}))
}

// PlainURL is the address of an upstream server that is reached with no TLS.
func PlainURL(address string) string { return "sqlserver://" + address + "?encrypt=disable" }
