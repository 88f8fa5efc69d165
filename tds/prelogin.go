package tds

import (
	"bytes"
	"encoding/binary"
)

// Encryption is what a peer says of TLS in its PRELOGIN.
type Encryption uint8

// The values of the ENCRYPTION option.
const (
	EncryptLoginOnly Encryption = iota
	EncryptOn
	EncryptUnsupported
	EncryptRequired
)

// Prelogin is the first message in each direction.
type Prelogin struct {
	ProgramVersion [4]byte
	Encryption     Encryption
	Instance       string // from a server, empty unless the client's is not its own
	MARS           bool
}

const (
	optionVersion = iota
	optionEncryption
	optionInstance
	optionThread
	optionMARS
	optionsEnd = 0xFF

	optionHeaderSize = 5
)

// ParsePrelogin reads a PRELOGIN from either side.
func ParsePrelogin(payload []byte) (Prelogin, error) {
	p := Prelogin{Encryption: EncryptUnsupported}
	in := cursor{data: payload}
	for option := in.uint8(); option != optionsEnd; option = in.uint8() {
		place := in.take(4)
		if in.err != nil {
			return p, in.err
		}
		start := int(binary.BigEndian.Uint16(place))
		length := int(binary.BigEndian.Uint16(place[2:]))
		if length == 0 {
			continue
		}
		if start+length > len(payload) {
			return p, malformed("PRELOGIN option %d lies outside the message", option)
		}
		switch value := payload[start : start+length]; option {
		case optionVersion:
			copy(p.ProgramVersion[:], value)
		case optionEncryption:
			p.Encryption = Encryption(value[0] & 3) // higher bits offer a client certificate
		case optionInstance:
			name, _, _ := bytes.Cut(value, []byte{0})
			p.Instance = string(name)
		case optionMARS:
			p.MARS = value[0] == 1
		}
	}
	return p, nil
}

// Encode returns the payload of the message. Only a client's has a thread ID.
func (p Prelogin) Encode(fromClient bool) []byte {
	values := [][]byte{
		optionVersion:    append(p.ProgramVersion[:], 0, 0),
		optionEncryption: {byte(p.Encryption)},
		optionInstance:   append([]byte(p.Instance), 0),
		optionMARS:       {0},
	}
	if fromClient {
		values[optionThread] = make([]byte, 4)
	}
	if p.MARS {
		values[optionMARS][0] = 1
	}
	var payload []byte
	offset := len(values)*optionHeaderSize + 1
	for option, value := range values {
		payload = append(payload, byte(option))
		payload = binary.BigEndian.AppendUint16(payload, uint16(offset))
		payload = binary.BigEndian.AppendUint16(payload, uint16(len(value)))
		offset += len(value)
	}
	payload = append(payload, optionsEnd)
	return append(payload, bytes.Join(values, nil)...)
}
