package tdstest

import (
	"bytes"
	"io"
	"net"
	"slices"
	"sync"
	"testing"
)

// Damage is what a Fault does.
type Damage string

// The kinds of damage.
const (
	Cut      Damage = "cut"      // reset the connection
	Truncate Damage = "truncate" // end one direction in good order
	Stall    Damage = "stall"    // pass nothing more in one direction
)

// Fault breaks each connection after a number of bytes in one direction. The zero value breaks nothing.
type Fault struct {
	Damage   Damage
	ToServer bool
	Offset   int
}

// Chunk is what one read gave.
type Chunk struct {
	Connection int
	ToServer   bool
	Data       []byte
}

// Tap is a TCP relay that keeps what passes through it.
type Tap struct {
	Addr string

	mu          sync.Mutex
	connections int
	chunks      []Chunk
}

// NewTap starts a relay to the server at target.
func NewTap(tb testing.TB, target string, fault Fault) *Tap {
	tap := &Tap{}
	tap.Addr = Listen(tb, func(client *Peer) {
		server, err := net.Dial("tcp", target)
		if err != nil {
			return
		}
		tap.mu.Lock()
		tap.connections++
		id := tap.connections
		tap.mu.Unlock()
		var both sync.WaitGroup
		both.Go(func() { tap.pump(server, client.Raw, Chunk{id, true, nil}, fault) })
		tap.pump(client.Raw, server, Chunk{id, false, nil}, fault)
		both.Wait()
	})
	return tap
}

func (t *Tap) pump(to, from net.Conn, chunk Chunk, fault Fault) {
	defer from.Close()
	defer to.Close()
	if fault.Damage == "" || fault.ToServer != chunk.ToServer {
		_, _ = io.Copy(io.MultiWriter(recorder{t, chunk}, to), from)
		return
	}
	if _, err := io.CopyN(to, from, int64(fault.Offset)); err != nil {
		return
	}
	switch fault.Damage {
	case Cut:
		_, _ = to.(*net.TCPConn).SetLinger(0), from.(*net.TCPConn).SetLinger(0)
		return
	case Truncate:
		_ = to.(*net.TCPConn).CloseWrite()
	}
	_, _ = io.Copy(io.Discard, from)
}

type recorder struct {
	tap   *Tap
	chunk Chunk
}

func (r recorder) Write(p []byte) (int, error) {
	r.tap.mu.Lock()
	defer r.tap.mu.Unlock()
	r.chunk.Data = bytes.Clone(p)
	r.tap.chunks = append(r.tap.chunks, r.chunk)
	return len(p), nil
}

// Chunks returns the traffic so far, in order.
func (t *Tap) Chunks() []Chunk {
	t.mu.Lock()
	defer t.mu.Unlock()
	return slices.Clone(t.chunks)
}

// Bytes joins the traffic so far in one direction.
func (t *Tap) Bytes(toServer bool) []byte {
	var joined []byte
	for _, chunk := range t.Chunks() {
		if chunk.ToServer == toServer {
			joined = append(joined, chunk.Data...)
		}
	}
	return joined
}
