package tdstest

import (
	"bytes"
	"encoding/binary"
	"io"
	"strings"
	"testing"

	"github.com/photozsql/photozsql/tds"
)

const frameOpen, frameAck, frameClose, frameData = 1, 2, 4, 8

type frameHeader struct {
	ID, Flags                uint8
	Session                  uint16
	Length, Sequence, Window uint32
}

// MARSClient opens a session's window only as that session is read, as drivers do.
type MARSClient struct {
	t        testing.TB
	peer     *Peer
	sessions []*MARSSession
}

// MARSSession is one session of a MARSClient.
type MARSSession struct {
	*Peer
	client                 *MARSClient
	id                     uint16
	sent, received, window uint32
	unread                 bytes.Buffer
}

// LogInWithMARS connects, with no session yet.
func LogInWithMARS(t testing.TB, address string) *MARSClient {
	peer := Connect(t, address)
	_ = peer.WriteMessage(tds.PacketPrelogin, tds.Prelogin{Encryption: tds.EncryptUnsupported, MARS: true}.Encode(true))
	if answer, err := tds.ParsePrelogin(peer.Receive().Payload); err != nil || !answer.MARS {
		t.Fatalf("MARS was declined: %v", err)
	}
	if answer := peer.SendLogin(Login()); !strings.Contains(answer, "ack ") {
		t.Fatalf("the login failed: %s", answer)
	}
	return &MARSClient{t: t, peer: peer}
}

// Open adds a session.
func (c *MARSClient) Open() *MARSSession {
	peer := *c.peer
	s := &MARSSession{Peer: &peer, client: c, id: uint16(len(c.sessions)), window: 4}
	s.Conn = tds.NewConn(marsStream{s})
	c.sessions = append(c.sessions, s)
	_ = s.frame(frameOpen, nil)
	return s
}

func (s *MARSSession) frame(flags uint8, data []byte) error {
	header, _ := binary.Append(nil, binary.LittleEndian, frameHeader{0x53, flags, s.id, uint32(16 + len(data)), s.sent, s.window})
	_, err := s.Raw.Write(append(header, data...))
	return err
}

type marsStream struct{ s *MARSSession }

func (m marsStream) Write(packet []byte) (int, error) {
	m.s.sent++
	return len(packet), m.s.frame(frameData, packet)
}

func (m marsStream) Read(p []byte) (int, error) {
	for s := m.s; s.unread.Len() == 0; {
		if s.received == s.window {
			s.window += 4
			_ = s.frame(frameAck, nil)
		}
		var header frameHeader
		if err := binary.Read(s.Raw, binary.LittleEndian, &header); err != nil {
			return 0, err
		}
		to := s.client.sessions[header.Session]
		if _, err := io.CopyN(&to.unread, s.Raw, int64(header.Length-16)); err != nil {
			return 0, err
		}
		if header.Flags == frameData {
			if to.received++; header.Sequence != to.received || to.received > to.window {
				s.client.t.Errorf("frame %+v after %d, in a window of %d", header, to.received-1, to.window)
			}
		}
	}
	return m.s.unread.Read(p)
}

// End closes the session.
func (s *MARSSession) End() { _ = s.frame(frameClose, nil) }

// Start sends a batch, and waits until its response has begun.
func (s *MARSSession) Start(sql string) {
	s.Send(tds.PacketBatch, 0, UTF16(sql))
	_, _ = s.Peek()
}
