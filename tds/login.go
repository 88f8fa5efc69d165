package tds

import (
	"bytes"
	"math/bits"
)

// MaxLoginSize is the largest LOGIN7 that the protocol allows.
const MaxLoginSize = 128<<10 - 1

// Login is a LOGIN7 message.
type Login struct {
	Version    Version
	PacketSize uint32
	// Options are the bytes from ClientProgVer to ClientLCID: the option flags,
	// read-only intent, the time zone and the locale.
	Options [24]byte

	Host, User, App, Server, Library, Language, Database, AttachFile string

	Password, NewPassword Password
	ClientID              [6]byte
	SSPI                  []byte // the first token of an integrated login
	Features              []Feature
}

// Password is a password as LOGIN7 scrambles it. It never prints its text.
type Password struct{ scrambled string }

// NewPassword scrambles text.
func NewPassword(text string) Password {
	scrambled := appendUTF16(nil, text)
	for i, b := range scrambled {
		scrambled[i] = bits.RotateLeft8(b, 4) ^ 0xA5
	}
	return Password{string(scrambled)}
}

// Reveal returns the password's text.
func (p Password) Reveal() string {
	plain := []byte(p.scrambled)
	for i, b := range plain {
		plain[i] = bits.RotateLeft8(b^0xA5, 4)
	}
	return decodeUTF16(plain)
}

func (p Password) String() string { return "(password)" }

// Feature is an extension that a client asks for, or that a server grants.
type Feature struct {
	ID   uint8
	Data []byte
}

// The features that callers tell apart.
const (
	FeatureFederatedLogin     = 0x02
	FeatureGlobalTransactions = 0x05
	FeatureAzureSQL           = 0x08
	FeatureUTF8               = 0x0A

	featuresEnd = 0xFF
)

const (
	optionFlags3  = 15 // its index in Login.Options
	flagExtension = 0x10

	loginHeaderSize71 = 86
	loginHeaderSize72 = 94
	maxLoginField     = 260 // characters
)

func readFeatures(in *cursor) []Feature {
	var features []Feature
	for id := in.uint8(); id != featuresEnd && in.err == nil; id = in.uint8() {
		features = append(features, Feature{ID: id, Data: bytes.Clone(in.take(int(in.uint32())))})
	}
	return features
}

// loginFields reads the offset and length pairs of a LOGIN7.
type loginFields struct {
	cursor
	payload []byte
}

func (f *loginFields) at(offset, size int) []byte {
	if size == 0 {
		return nil
	}
	if offset < 0 || size < 0 || offset > len(f.payload) || size > len(f.payload)-offset {
		f.fail(malformed("a LOGIN7 field lies outside the message"))
		return nil
	}
	return f.payload[offset : offset+size]
}

func (f *loginFields) characters() []byte {
	offset := int(f.uint16())
	length := int(f.uint16())
	if length > maxLoginField {
		f.fail(malformed("a LOGIN7 field of %d characters", length))
	}
	return f.at(offset, 2*length)
}

func (f *loginFields) text() string { return decodeUTF16(f.characters()) }

// ParseLogin reads a LOGIN7, and shares no memory with it.
func ParseLogin(payload []byte) (*Login, error) {
	f := loginFields{cursor{data: payload}, payload}
	f.uint32()
	l := &Login{Version: Version(f.uint32()), PacketSize: f.uint32()}
	copy(l.Options[:], f.take(len(l.Options)))
	l.Host = f.text()
	l.User = f.text()
	l.Password = Password{string(f.characters())}
	l.App = f.text()
	l.Server = f.text()
	extensionOffset := int(f.uint16())
	extensionSize := int(f.uint16())
	l.Library = f.text()
	l.Language = f.text()
	l.Database = f.text()
	copy(l.ClientID[:], f.take(len(l.ClientID)))
	sspiOffset := int(f.uint16())
	sspiSize := int(f.uint16())
	l.AttachFile = f.text()
	if l.Version.AtLeast(Version72) {
		l.NewPassword = Password{string(f.characters())}
		if long := int(f.uint32()); sspiSize == 0xFFFF && long != 0 {
			sspiSize = long
		}
	}
	l.SSPI = bytes.Clone(f.at(sspiOffset, sspiSize))
	if l.Options[optionFlags3]&flagExtension != 0 && l.Version.AtLeast(Version74) && extensionSize >= 4 {
		if start := int(unsigned(f.at(extensionOffset, 4))); start != 0 {
			list := cursor{data: f.at(start, len(payload)-start)}
			l.Features = readFeatures(&list)
			if list.err != nil {
				f.fail(list.err)
			}
		}
	}
	l.Options[optionFlags3] &^= flagExtension
	return l, f.err
}

// Encode returns the payload of the message.
func (l *Login) Encode() []byte {
	headerSize := loginHeaderSize71
	if l.Version.AtLeast(Version72) {
		headerSize = loginHeaderSize72
	}
	header := make([]byte, 4, headerSize)
	header = le.AppendUint32(header, uint32(l.Version))
	header = le.AppendUint32(header, l.PacketSize)
	options := l.Options
	var data, extension []byte
	if len(l.Features) > 0 {
		options[optionFlags3] |= flagExtension
		extension = make([]byte, 4)
	}
	header = append(header, options[:]...)
	place := func(field []byte, unit int) {
		header = le.AppendUint16(header, uint16(headerSize+len(data)))
		header = le.AppendUint16(header, uint16(min(len(field)/unit, 0xFFFF)))
		data = append(data, field...)
	}
	text := func(fields ...string) {
		for _, field := range fields {
			place(appendUTF16(nil, field), 2)
		}
	}
	text(l.Host, l.User)
	place([]byte(l.Password.scrambled), 2)
	text(l.App, l.Server)
	extensionAt := len(data)
	place(extension, 1)
	text(l.Library, l.Language, l.Database)
	header = append(header, l.ClientID[:]...)
	sspiAt := len(header)
	place(nil, 1)
	text(l.AttachFile)
	if l.Version.AtLeast(Version72) {
		place([]byte(l.NewPassword.scrambled), 2)
		header = le.AppendUint32(header, 0)
		if len(l.SSPI) >= 0xFFFF {
			le.PutUint32(header[len(header)-4:], uint32(len(l.SSPI)))
		}
	}
	// The token comes after the text, whose offsets have only 16 bits.
	le.PutUint16(header[sspiAt:], uint16(headerSize+len(data)))
	le.PutUint16(header[sspiAt+2:], uint16(min(len(l.SSPI), 0xFFFF)))
	data = append(data, l.SSPI...)
	if extension != nil {
		le.PutUint32(data[extensionAt:], uint32(headerSize+len(data)))
		for _, feature := range l.Features {
			data = append(data, feature.ID)
			data = le.AppendUint32(data, uint32(len(feature.Data)))
			data = append(data, feature.Data...)
		}
		data = append(data, featuresEnd)
	}
	le.PutUint32(header, uint32(headerSize+len(data)))
	return append(header, data...)
}
