package tds

import (
	"bufio"
	"io"
	"net"
	"sync"
)

// The Session Multiplex Protocol, [MC-SMP], carries the sessions of a MARS connection.
const (
	frameID         = 0x53
	frameHeaderSize = 16
	frameOpen       = 0x01
	frameAck        = 0x02
	frameClose      = 0x04
	frameData       = 0x08

	// frameWindow is how many packets a peer may send unacknowledged.
	frameWindow = 4
)

// Mux is the server's end of a MARS connection.
type Mux struct {
	in *bufio.Reader

	writing sync.Mutex
	out     io.Writer
	frame   []byte

	mu       sync.Mutex
	changed  *sync.Cond
	sessions map[uint16]*MuxSession
}

// MuxSession is one session's stream of packets. Write takes whole packets, and
// waits while the client's window is closed.
type MuxSession struct {
	mux    *Mux
	id     uint16
	unread []byte

	// Guarded by mux.mu.
	inbox      [][]byte
	consumed   uint32
	advertised uint32
	sent       uint32
	peerWindow uint32
	closed     bool
}

// NewMux returns a Mux on a stream whose login is over.
func NewMux(stream io.ReadWriter) *Mux {
	m := &Mux{in: bufio.NewReader(stream), out: stream, sessions: map[uint16]*MuxSession{}}
	m.changed = sync.NewCond(&m.mu)
	return m
}

// Serve reads frames until the stream or opened fails, and then closes every
// session. opened is given each new session, and must not block.
func (m *Mux) Serve(opened func(*MuxSession) error) error {
	defer func() {
		m.mu.Lock()
		defer m.mu.Unlock()
		for _, s := range m.sessions {
			s.closed = true
		}
		m.changed.Broadcast()
	}()
	var header [frameHeaderSize]byte
	for {
		if _, err := io.ReadFull(m.in, header[:]); err != nil {
			return err
		}
		length := le.Uint32(header[4:])
		if header[0] != frameID || length < frameHeaderSize || length > frameHeaderSize+MaxPacketSize+1 {
			return malformed("a MARS frame of kind 0x%02X and %d bytes", header[0], length)
		}
		data := make([]byte, length-frameHeaderSize)
		if _, err := io.ReadFull(m.in, data); err != nil {
			return unexpectedEOF(err)
		}
		flags := header[1]
		s, err := m.receive(flags, le.Uint16(header[2:]), le.Uint32(header[12:]), data)
		switch {
		case err != nil:
		case flags == frameOpen:
			err = opened(s)
		case flags == frameClose && s != nil:
			err = s.send(frameClose, nil)
		}
		if err != nil {
			return err
		}
	}
}

func (m *Mux) receive(flags uint8, id uint16, window uint32, data []byte) (*MuxSession, error) {
	m.mu.Lock()
	defer m.mu.Unlock()
	defer m.changed.Broadcast()
	s := m.sessions[id]
	switch {
	case flags == frameOpen && s == nil:
		s = &MuxSession{mux: m, id: id, advertised: frameWindow}
		m.sessions[id] = s
	case s == nil && (flags == frameAck || flags == frameClose):
		return nil, nil
	case s == nil || flags == frameOpen:
		return nil, malformed("a MARS frame of type %d for session %d", flags, id)
	case flags == frameClose:
		s.closed = true
		delete(m.sessions, id)
	case flags == frameData && len(s.inbox) > 2*frameWindow: // an ATTENTION may pass a closed window
		return nil, malformed("MARS session %d overran its window", id)
	case flags == frameData:
		s.inbox = append(s.inbox, data)
	}
	s.peerWindow = window
	return s, nil
}

// send numbers and writes a frame in one step, so that the numbers on the wire never go back.
func (s *MuxSession) send(flags uint8, packet []byte) error {
	m := s.mux
	m.writing.Lock()
	defer m.writing.Unlock()
	m.mu.Lock()
	if flags == frameData {
		s.sent++
	}
	s.advertised = s.consumed + frameWindow
	frame := append(m.frame[:0], frameID, flags)
	frame = le.AppendUint16(frame, s.id)
	frame = le.AppendUint32(frame, uint32(frameHeaderSize+len(packet)))
	frame = le.AppendUint32(frame, s.sent)
	frame = le.AppendUint32(frame, s.advertised)
	m.frame = append(frame, packet...)
	closed := s.closed
	m.mu.Unlock()
	if closed && flags != frameClose {
		return net.ErrClosed
	}
	_, err := m.out.Write(m.frame)
	return err
}

func (s *MuxSession) Read(p []byte) (int, error) {
	for len(s.unread) == 0 {
		acknowledge, err := s.nextPacket()
		if err == nil && acknowledge {
			err = s.send(frameAck, nil)
		}
		if err != nil {
			return 0, err
		}
	}
	n := copy(p, s.unread)
	s.unread = s.unread[n:]
	return n, nil
}

func (s *MuxSession) nextPacket() (acknowledge bool, err error) {
	s.mux.mu.Lock()
	defer s.mux.mu.Unlock()
	for len(s.inbox) == 0 && !s.closed {
		s.mux.changed.Wait()
	}
	if s.closed {
		return false, io.EOF
	}
	s.unread = s.inbox[0]
	s.inbox = s.inbox[1:]
	s.consumed++
	return s.advertised-s.consumed <= frameWindow/2, nil
}

func (s *MuxSession) Write(packets []byte) (int, error) {
	for rest := packets; len(rest) > 0; {
		s.mux.mu.Lock()
		for int32(s.peerWindow-s.sent) <= 0 && !s.closed {
			s.mux.changed.Wait()
		}
		s.mux.mu.Unlock()
		length := packetLength(rest)
		if err := s.send(frameData, rest[:length]); err != nil {
			return len(packets) - len(rest), err
		}
		rest = rest[length:]
	}
	return len(packets), nil
}

// Closed reports whether the client has closed the session, or the connection has ended.
func (s *MuxSession) Closed() bool {
	s.mux.mu.Lock()
	defer s.mux.mu.Unlock()
	return s.closed
}
