package tds

import (
	"encoding/binary"
	"io"
)

const (
	recordHeaderSize = 5
	maxRecordPayload = 1 << 14
)

// LoginOnly returns the stream for a LOGIN7 when nothing else is to be encrypted. Only the
// message's first packet is, however long a Kerberos ticket makes it. A reader also takes
// a login that is encrypted to its end, as some drivers send it.
func (s *SecureConn) LoginOnly() io.ReadWriter {
	stream := &loginOnlyStream{secure: s, records: recordReader{source: s.carrier.Conn}}
	s.carrier.records = &stream.records
	return stream
}

type loginOnlyStream struct {
	secure    *SecureConn
	records   recordReader
	decrypted []byte // not yet read
	started   bool
	plain     bool // the peer has left TLS
}

// Write takes whole packets.
func (l *loginOnlyStream) Write(packets []byte) (int, error) {
	encrypted := 0
	if !l.started {
		l.started = true
		encrypted = packetLength(packets)
		if _, err := l.secure.Write(packets[:encrypted]); err != nil || encrypted == len(packets) {
			return encrypted, err
		}
	}
	n, err := l.secure.carrier.Conn.Write(packets[encrypted:])
	return encrypted + n, err
}

func (l *loginOnlyStream) Read(p []byte) (int, error) {
	if l.plain {
		return l.records.source.Read(p)
	}
	if len(l.decrypted) == 0 {
		if err := l.refill(); err != nil {
			return 0, err
		}
	}
	n := copy(p, l.decrypted)
	l.decrypted = l.decrypted[n:]
	return n, nil
}

// refill reads a TLS record, or else the header of the first plain packet. No record's type is that of a login packet.
func (l *loginOnlyStream) refill() error {
	if err := l.records.readHeader(); err != nil {
		return err
	}
	if l.started && PacketType(l.records.header[0]) == PacketLogin {
		l.plain = true
		l.decrypted = l.records.header
		return nil
	}
	l.started = true
	payload := make([]byte, maxRecordPayload)
	n, err := l.secure.Read(payload)
	l.decrypted = payload[:n]
	return err
}

// recordReader stops each read at the end of a TLS record. crypto/tls would read ahead, into the plain packets.
type recordReader struct {
	source io.Reader
	header []byte // not yet read
	body   int    // bytes not yet read
}

func (r *recordReader) readHeader() error {
	r.header = make([]byte, recordHeaderSize)
	_, err := io.ReadFull(r.source, r.header)
	r.body = int(binary.BigEndian.Uint16(r.header[3:]))
	return err
}

func (r *recordReader) Read(p []byte) (int, error) {
	if len(r.header) == 0 && r.body == 0 {
		if err := r.readHeader(); err != nil {
			return 0, err
		}
	}
	if len(r.header) > 0 {
		n := copy(p, r.header)
		r.header = r.header[n:]
		return n, nil
	}
	n, err := r.source.Read(p[:min(len(p), r.body)])
	r.body -= n
	return n, err
}
