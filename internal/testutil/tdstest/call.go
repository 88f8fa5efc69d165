package tdstest

import (
	"bytes"
	"encoding/binary"

	"github.com/photozsql/photozsql/tds"
)

var le = binary.LittleEndian

// Call encodes a call of a procedure with unnamed arguments.
func Call(procedure string, arguments ...[]byte) []byte {
	call := append(le.AppendUint16(nil, uint16(len(procedure))), UTF16(procedure)...)
	return append(append(call, 0, 0), bytes.Join(arguments, nil)...)
}

// Int is an int argument.
func Int(n int32) []byte { return le.AppendUint32([]byte{0, 0, 0x26, 4, 4}, uint32(n)) }

// Output is an int argument that is NULL, and comes back.
func Output() []byte { return []byte{0, 1, 0x26, 4, 0} }

// Text is an ntext argument.
func Text(text string) []byte {
	encoded := UTF16(text)
	header := append([]byte{0, 0, 0x63, 0xFF, 0xFF, 0xFF, 0x7F}, tds.DefaultCollation[:]...)
	return append(le.AppendUint32(header, uint32(len(encoded))), encoded...)
}

// RPC sends calls in one request, and reads the response.
func (p *Peer) RPC(calls ...[]byte) string {
	p.tb.Helper()
	p.Send(tds.PacketRPC, 0, bytes.Join(calls, []byte{0xFF}))
	return p.Read()
}
