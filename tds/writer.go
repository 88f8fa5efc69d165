package tds

import "encoding/binary"

const (
	largestWrite = 64 << 10
	// largestKeptBuffer stops one huge value from pinning memory for a connection's life.
	largestKeptBuffer = 1 << 20
)

// Writer builds messages and sends them as packets. After a failed write it
// keeps returning that error.
type Writer struct {
	Version Version

	conn      *Conn
	kind      PacketType
	reset     Status
	sequence  uint8
	started   bool
	threshold int
	payload   []byte
	packets   []byte
	err       error

	columns []Column // as sent
	spelled []Column // as given, when the peer gets some of them as text
}

// NewWriter returns a Writer for a peer of the given version.
func NewWriter(conn *Conn, version Version) *Writer { return &Writer{Version: version, conn: conn} }

// Begin starts a message. reset holds the reset bits for its first packet.
func (w *Writer) Begin(kind PacketType, reset Status) {
	w.kind = kind
	w.reset = reset & StatusAnyReset
	w.sequence = 1
	w.started = false
	w.payload = w.payload[:0]
	w.columns = nil
	w.threshold = w.conn.PacketSize
}

// Raw appends bytes that are already encoded.
func (w *Writer) Raw(encoded []byte) error {
	for len(encoded) > largestWrite && w.err == nil {
		w.payload = append(w.payload, encoded[:largestWrite]...)
		encoded = encoded[largestWrite:]
		w.err = w.flush(0)
	}
	return w.put(append(w.payload, encoded...))
}

// Packets sends whole packets of the message as they are. Nothing may be buffered.
func (w *Writer) Packets(packets []byte) error {
	w.started = true
	if w.err == nil {
		w.err = w.conn.WritePackets(packets)
	}
	return w.err
}

// Started reports whether any of the message has been sent.
func (w *Writer) Started() bool { return w.started }

// Err returns the error of a write that failed.
func (w *Writer) Err() error { return w.err }

// End sends the rest of the message.
func (w *Writer) End() error { return w.flush(StatusLast) }

// Flush sends what a response has buffered, even if that makes a short packet.
func (w *Writer) Flush() error {
	if err := w.flush(0); err != nil || len(w.payload) == 0 {
		return err
	}
	w.packets = w.packets[:0]
	w.appendPacket(w.payload, 0)
	w.payload = w.payload[:0]
	return w.Packets(w.packets)
}

// Withdraw ends a request so that the server ignores it.
func (w *Writer) Withdraw() error { return w.flush(StatusLast | StatusIgnore) }

// put takes the grown payload. The first packet goes out early, and later ones in ever larger writes.
func (w *Writer) put(payload []byte) error {
	w.payload = payload
	if len(payload) <= w.threshold {
		return w.err
	}
	w.threshold = min(2*w.threshold, largestWrite)
	return w.flush(0)
}

// flush sends the full packets, and the rest too if end is set.
func (w *Writer) flush(end Status) error {
	room := w.conn.PacketSize - headerSize
	rest := w.payload
	w.packets = w.packets[:0]
	for ; len(rest) > room; rest = rest[room:] {
		w.appendPacket(rest[:room], 0)
	}
	if end != 0 {
		w.appendPacket(rest, end)
		rest = nil
	}
	w.payload = append(w.payload[:0], rest...)
	if len(w.packets) == 0 {
		return w.err
	}
	err := w.Packets(w.packets)
	if end != 0 && cap(w.packets) > largestKeptBuffer {
		w.payload = nil
		w.packets = nil
	}
	return err
}

func (w *Writer) appendPacket(payload []byte, status Status) {
	p := append(w.packets, byte(w.kind), byte(status|w.reset))
	p = binary.BigEndian.AppendUint16(p, uint16(headerSize+len(payload)))
	p = binary.BigEndian.AppendUint16(p, w.conn.SPID)
	p = append(p, w.sequence, 0)
	w.packets = append(p, payload...)
	w.sequence++
	w.reset = 0
}
