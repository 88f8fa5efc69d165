package tds

import (
	"encoding/binary"
	"errors"
	"io"
	"iter"
)

// PacketType says what kind of message a packet belongs to.
type PacketType uint8

// The packet types of TDS 7.
const (
	PacketBatch       PacketType = 0x01
	PacketRPC         PacketType = 0x03
	PacketResponse    PacketType = 0x04
	PacketAttention   PacketType = 0x06
	PacketBulkLoad    PacketType = 0x07
	PacketTransaction PacketType = 0x0E
	PacketLogin       PacketType = 0x10
	PacketSSPI        PacketType = 0x11
	PacketPrelogin    PacketType = 0x12
)

// Status holds the status bits of a packet.
type Status uint8

// The status bits.
const (
	StatusLast                 Status = 0x01
	StatusIgnore               Status = 0x02 // the sender withdraws the message
	StatusReset                Status = 0x08
	StatusResetKeepTransaction Status = 0x10

	StatusAnyReset = StatusReset | StatusResetKeepTransaction
)

// Packet sizes, header included.
const (
	MinPacketSize     = 512
	DefaultPacketSize = 4096
	MaxPacketSize     = 32767
	// MaxSecurePacketSize lets a packet fit one TLS record.
	MaxSecurePacketSize = 16383

	headerSize = 8
)

// ErrTooLarge reports a message beyond the reader's limit.
var ErrTooLarge = errors.New("message too large")

// Packet is one whole packet, header included.
type Packet []byte

// Type returns the packet's type.
func (p Packet) Type() PacketType { return PacketType(p[0]) }

// Status returns the packet's status bits.
func (p Packet) Status() Status { return Status(p[1]) }

// Last reports whether the packet ends its message.
func (p Packet) Last() bool { return p.Status()&StatusLast != 0 }

// SPID returns the server's number for the session.
func (p Packet) SPID() uint16 { return binary.BigEndian.Uint16(p[4:]) }

// Payload returns what follows the header.
func (p Packet) Payload() []byte { return p[headerSize:] }

func packetLength(header []byte) int { return int(binary.BigEndian.Uint16(header[2:])) }

// Conn reads and writes packets on a stream. One goroutine may read while another writes.
type Conn struct {
	// PacketSize and SPID apply to the packets that are written.
	PacketSize int
	SPID       uint16

	stream     io.ReadWriter
	buffer     []byte
	start, end int
	filled     bool // the last read filled the buffer, so a larger one would pay
}

const (
	firstReadBuffer   = 8 << 10
	largestReadBuffer = 256 << 10
)

// NewConn returns a Conn with the default packet size.
func NewConn(stream io.ReadWriter) *Conn {
	return &Conn{PacketSize: DefaultPacketSize, stream: stream, buffer: make([]byte, firstReadBuffer)}
}

// fill buffers at least n bytes.
func (c *Conn) fill(n int) error {
	for c.end-c.start < n {
		unread := c.buffer[c.start:c.end]
		if n > len(c.buffer) || c.filled && len(c.buffer) < largestReadBuffer {
			c.buffer = make([]byte, max(n, 2*len(c.buffer)))
		}
		c.start = 0
		c.end = copy(c.buffer, unread)
		read, err := c.stream.Read(c.buffer[c.end:])
		c.end += read
		c.filled = c.end == len(c.buffer)
		if err != nil && c.end < n {
			if c.end > 0 {
				return unexpectedEOF(err)
			}
			return err
		}
	}
	return nil
}

func unexpectedEOF(err error) error {
	if errors.Is(err, io.EOF) {
		return io.ErrUnexpectedEOF
	}
	return err
}

// Peek waits for the next packet and leaves it unread. Like everything that is
// read from a Conn, the packet is valid until the next read.
func (c *Conn) Peek() (Packet, error) {
	if err := c.fill(headerSize); err != nil {
		return nil, err
	}
	if kind := PacketType(c.buffer[c.start]); kind == 0 || kind > PacketPrelogin {
		return nil, malformed("packet type 0x%02X", uint8(kind))
	}
	length := packetLength(c.buffer[c.start:])
	if length < headerSize {
		return nil, malformed("a packet of %d bytes", length)
	}
	if err := c.fill(length); err != nil {
		return nil, err
	}
	return c.buffer[c.start : c.start+length], nil
}

// ReadPacket returns the next packet.
func (c *Conn) ReadPacket() (Packet, error) {
	packet, err := c.Peek()
	c.start += len(packet)
	return packet, err
}

// ReadPackets waits for one packet, and returns it with all of the same
// message that have already arrived behind it. final is the last of them.
func (c *Conn) ReadPackets() (packets []byte, final Packet, err error) {
	final, err = c.ReadPacket()
	if err != nil {
		return nil, nil, err
	}
	first := c.start - len(final)
	for !final.Last() {
		rest := c.buffer[c.start:c.end]
		if len(rest) < headerSize || rest[0] != final[0] {
			break
		}
		length := packetLength(rest)
		if length < headerSize || length > len(rest) {
			break
		}
		final = rest[:length]
		c.start += length
	}
	return c.buffer[first:c.start], final, nil
}

// WritePackets writes whole packets as they are.
func (c *Conn) WritePackets(packets []byte) error {
	if secure, ok := c.stream.(*SecureConn); ok {
		return secure.writePackets(packets)
	}
	_, err := c.stream.Write(packets)
	return err
}

// Message is the joined payload of a message's packets.
type Message struct {
	Type    PacketType
	Status  Status // the bits of all its packets
	Payload []byte
}

// ReadMessage reads the next message into m, reusing its memory. Once the
// payload passes limit bytes it returns ErrTooLarge; m.Status then tells
// whether the message's last packet has been read.
func (c *Conn) ReadMessage(m *Message, limit int) error {
	*m = Message{Payload: m.Payload[:0]}
	for m.Status&StatusLast == 0 {
		packet, err := c.ReadPacket()
		switch {
		case err != nil && m.Type != 0:
			return unexpectedEOF(err)
		case err != nil:
			return err
		case m.Type != 0 && packet.Type() != m.Type:
			return malformed("a packet of type %d inside a message of type %d", packet.Type(), m.Type)
		}
		m.Type = packet.Type()
		m.Status = m.Status | packet.Status()
		if len(m.Payload)+len(packet.Payload()) > limit {
			return ErrTooLarge
		}
		if cap(m.Payload)-len(m.Payload) < len(packet.Payload()) { // append grows by a quarter, which leaves four times a long message as garbage
			grown := make([]byte, 0, min(2*len(m.Payload)+len(packet.Payload()), limit))
			m.Payload = append(grown, m.Payload...)
		}
		m.Payload = append(m.Payload, packet.Payload()...)
	}
	return nil
}

// SkipMessage reads up to the end of the current message.
func (c *Conn) SkipMessage() error {
	for {
		_, final, err := c.ReadPackets()
		if err != nil || final.Last() {
			return unexpectedEOF(err)
		}
	}
}

// WriteMessage sends a whole message.
func (c *Conn) WriteMessage(kind PacketType, payload []byte) error {
	w := Writer{conn: c}
	w.Begin(kind, 0)
	w.payload = payload[:len(payload):len(payload)]
	return w.flush(StatusLast)
}

// EachPacket yields the packets that ReadPackets returned.
func EachPacket(packets []byte) iter.Seq[Packet] {
	return func(yield func(Packet) bool) {
		for len(packets) > 0 && yield(packets[:packetLength(packets)]) {
			packets = packets[packetLength(packets):]
		}
	}
}
