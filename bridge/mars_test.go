package bridge_test

import (
	"bytes"
	"encoding/binary"
	"io"
	"strings"
	"testing"

	"github.com/photozsql/photozsql/bridge"
	"github.com/photozsql/photozsql/internal/testutil/servertest"
	"github.com/photozsql/photozsql/internal/testutil/tdstest"
	"github.com/photozsql/photozsql/tds"
)

const frameOpen, frameAck, frameClose, frameData = 1, 2, 4, 8

type frameHeader struct {
	ID, Flags                uint8
	Session                  uint16
	Length, Sequence, Window uint32
}

// marsClient opens a session's window only as that session is read, as drivers do.
type marsClient struct {
	t        *testing.T
	peer     *tdstest.Peer
	sessions []*marsSession
}

type marsSession struct {
	*tdstest.Peer
	client                 *marsClient
	id                     uint16
	sent, received, window uint32
	unread                 bytes.Buffer
}

func newMARSClient(t *testing.T, address string) *marsClient {
	peer := tdstest.Connect(t, address)
	_ = peer.WriteMessage(tds.PacketPrelogin, tds.Prelogin{Encryption: tds.EncryptUnsupported, MARS: true}.Encode(true))
	if answer, err := tds.ParsePrelogin(peer.Receive().Payload); err != nil || !answer.MARS {
		t.Fatalf("MARS was declined: %v", err)
	}
	wantPart(t, peer.SendLogin(tdstest.Login()), "ack ")
	return &marsClient{t: t, peer: peer}
}

func (c *marsClient) open() *marsSession {
	peer := *c.peer
	s := &marsSession{Peer: &peer, client: c, id: uint16(len(c.sessions)), window: 4}
	s.Conn = tds.NewConn(marsStream{s})
	c.sessions = append(c.sessions, s)
	_ = s.frame(frameOpen, nil)
	return s
}

func (s *marsSession) frame(flags uint8, data []byte) error {
	header, _ := binary.Append(nil, binary.LittleEndian, frameHeader{0x53, flags, s.id, uint32(16 + len(data)), s.sent, s.window})
	_, err := s.Raw.Write(append(header, data...))
	return err
}

type marsStream struct{ s *marsSession }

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

// start sends a batch, and waits until its response has begun.
func (s *marsSession) start(sql string) {
	s.Send(tds.PacketBatch, 0, tdstest.UTF16(sql))
	_, _ = s.Peek()
}

func TestMARSSessionsTakeTurns(t *testing.T) {
	eachMode(t, bridge.Options{}, func(t *testing.T, s *servertest.Server) {
		client := newMARSClient(t, s.Addr)
		first, second := client.open(), client.open()
		second.Batch("CREATE TABLE #shared (a int); INSERT #shared VALUES (5)")
		for _, column := range []string{"value", same("value")} {
			query := "SELECT " + column + ", REPLICATE('x', 500) FROM GENERATE_SERIES(1, 3000) ORDER BY value"
			want := first.Batch(query)
			wantPart(t, want, "row 3000|x")
			first.start(query)
			wantPart(t, second.Batch("SELECT a FROM #shared"), "row 5;")
			wantText(t, first.Read(), want)
		}

		first.start(endlessBatches["relayed rows"].sql)
		cancel(t, first.Peer)
		first.start(endlessBatches["relayed rows"].sql)
		_ = first.frame(frameClose, nil)
		wantPart(t, second.Batch("SELECT a FROM #shared"), "row 5;")
	})
}

func TestMARSSpoolLimit(t *testing.T) {
	eachSpied(t, bridge.Options{Limits: bridge.Limits{SpoolBytes: 1 << 20}}, func(t *testing.T, s *servertest.Server, database *spy) {
		client := newMARSClient(t, s.Addr)
		first, second := client.open(), client.open()
		first.start(endlessBatches["relayed rows"].sql)
		second.Batch("SELECT 1")
		if got := first.Read(); !strings.Contains(got, "failed:") {
			t.Errorf("the result ends with %q", got[max(len(got)-100, 0):])
		}
		eventually(t, "the session is closed", func() bool { return database.sessions.Load() == 0 })
	})
}
