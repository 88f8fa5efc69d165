package tds

import (
	"context"
	"crypto/tls"
	"io"
	"net"
	"sync"
)

// StrictProtocol is the ALPN name of TDS 8, which starts with TLS.
const StrictProtocol = "tds/8.0"

// Side says which end of a TLS handshake to take: tls.Client or tls.Server.
type Side func(net.Conn, *tls.Config) *tls.Conn

// SecureConn is a TLS connection on which a Conn puts each packet in a record of its own.
type SecureConn struct {
	*tls.Conn
	carrier *carrier
}

// Handshake sets up TLS. If strict, that is the first thing on the connection,
// as in TDS 8. Otherwise the handshake travels in PRELOGIN packets.
func Handshake(ctx context.Context, raw net.Conn, side Side, config *tls.Config, strict bool) (*SecureConn, error) {
	config = config.Clone()
	config.DynamicRecordSizingDisabled = true
	config.SessionTicketsDisabled = true
	if strict {
		config.NextProtos = []string{StrictProtocol}
	} else {
		config.NextProtos = nil
		config.MaxVersion = tls.VersionTLS12
	}
	carrier := &carrier{Conn: raw, inPrelogin: !strict}
	secure := &SecureConn{side(carrier, config), carrier}
	if err := secure.HandshakeContext(ctx); err != nil {
		return nil, err
	}
	carrier.inPrelogin = false
	return secure, nil
}

// writePackets sends the records of several packets in one system call.
func (s *SecureConn) writePackets(packets []byte) error {
	s.carrier.hold()
	var err error
	for len(packets) > 0 && err == nil {
		length := packetLength(packets)
		_, err = s.Write(packets[:length])
		packets = packets[length:]
	}
	if released := s.carrier.release(); err == nil {
		err = released
	}
	return err
}

// carrier is the connection beneath TLS.
type carrier struct {
	net.Conn
	inPrelogin bool
	unread     int           // bytes left of the current PRELOGIN packet
	records    *recordReader // set while plain packets may follow a record

	mu      sync.Mutex // TLS may write while it reads
	holding bool
	held    []byte
}

func (c *carrier) Read(p []byte) (int, error) {
	for c.inPrelogin && c.unread == 0 {
		header := make(Packet, headerSize)
		if _, err := io.ReadFull(c.Conn, header); err != nil {
			return 0, err
		}
		c.unread = packetLength(header) - headerSize
		if c.unread < 0 || header.Type() != PacketPrelogin && header.Type() != PacketResponse {
			return 0, malformed("a packet of type %d in place of the TLS handshake", header.Type())
		}
	}
	if c.unread == 0 && c.records != nil {
		return c.records.Read(p)
	}
	if c.unread == 0 {
		return c.Conn.Read(p)
	}
	n, err := c.Conn.Read(p[:min(len(p), c.unread)])
	c.unread -= n
	return n, err
}

func (c *carrier) Write(p []byte) (int, error) {
	if c.inPrelogin {
		framed := Conn{PacketSize: DefaultPacketSize, stream: c.Conn}
		return len(p), framed.WriteMessage(PacketPrelogin, p)
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.holding {
		c.held = append(c.held, p...)
		return len(p), nil
	}
	return c.Conn.Write(p)
}

func (c *carrier) hold() {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.holding = true
}

func (c *carrier) release() error {
	c.mu.Lock()
	defer c.mu.Unlock()
	_, err := c.Conn.Write(c.held)
	c.holding = false
	c.held = c.held[:0]
	if cap(c.held) > largestKeptBuffer {
		c.held = nil
	}
	return err
}
