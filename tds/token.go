package tds

import (
	"encoding/binary"
	"strconv"

	"github.com/photozsql/photozsql/tds/sqltype"
)

// Token is the first byte of an item in a response or a bulk load.
type Token uint8

// The tokens of TDS 7.
const (
	TokenReturnStatus Token = 0x79
	TokenColumns      Token = 0x81
	TokenError        Token = 0xAA
	TokenInfo         Token = 0xAB
	TokenReturnValue  Token = 0xAC
	TokenLoginAck     Token = 0xAD
	TokenRow          Token = 0xD1
	TokenEnvChange    Token = 0xE3
	TokenSSPI         Token = 0xED
	TokenDone         Token = 0xFD
	TokenDoneProc     Token = 0xFE
	TokenDoneInProc   Token = 0xFF

	tokenOffset       Token = 0x78
	tokenTableName    Token = 0xA4
	tokenColumnInfo   Token = 0xA5
	tokenOrder        Token = 0xA9
	tokenFeatureAck   Token = 0xAE
	tokenSparseRow    Token = 0xD2 // NBCROW; the Reader reports it as TokenRow
	tokenSessionState Token = 0xE4
	tokenFedAuthInfo  Token = 0xEE
)

// IsDone reports whether t is one of the three kinds of DONE.
func (t Token) IsDone() bool { return t >= TokenDone }

// Bits of Done.Status.
const (
	DoneMore      uint16 = 0x0001
	DoneError     uint16 = 0x0002
	DoneCount     uint16 = 0x0010
	DoneAttention uint16 = 0x0020
	DoneFatal     uint16 = 0x0100
)

// Done is a DONE, DONEPROC or DONEINPROC token.
type Done struct {
	Token    Token
	Status   uint16
	Command  uint16
	RowCount int64
}

// DoneSize returns the size of an encoded Done, with which every response ends.
func (v Version) DoneSize() int {
	if v.AtLeast(Version72) {
		return 13
	}
	return 9
}

// ParseDone reads the last DoneSize bytes of a response.
func ParseDone(encoded []byte, version Version) (done Done, ok bool) {
	in := cursor{data: encoded}
	done = readDone(&in, Token(in.uint8()), version)
	return done, in.err == nil && done.Token.IsDone()
}

func readDone(in *cursor, token Token, version Version) Done {
	done := Done{Token: token, Status: in.uint16(), Command: in.uint16()}
	if version.AtLeast(Version72) {
		done.RowCount = int64(in.uint64())
	} else {
		done.RowCount = int64(in.uint32())
	}
	return done
}

// Done writes a DONE token.
func (w *Writer) Done(done Done) error {
	p := append(w.payload, byte(done.Token))
	p = le.AppendUint16(p, done.Status)
	p = le.AppendUint16(p, done.Command)
	p = le.AppendUint64(p, uint64(done.RowCount))
	return w.put(p[:len(w.payload)+w.Version.DoneSize()]) // older versions have a shorter count
}

// sized starts a token whose body follows a two-byte size, and putSized ends it.
func (w *Writer) sized(token Token) []byte { return append(w.payload, byte(token), 0, 0) }

func (w *Writer) putSized(payload []byte) error {
	at := len(w.payload) + 1
	le.PutUint16(payload[at:], uint16(len(payload)-at-2))
	return w.put(payload)
}

func readMessage(body *cursor) *sqltype.Message {
	m := &sqltype.Message{
		Number: int32(body.uint32()), State: body.uint8(), Class: body.uint8(),
		Text: body.longText(), Server: body.shortText(), Procedure: body.shortText(),
	}
	// The width of the line tells the version, which is not yet agreed during a login.
	if len(body.data) >= 4 {
		m.Line = int32(body.uint32())
	} else {
		m.Line = int32(body.uint16())
	}
	return m
}

// Message writes an ERROR or an INFO token, according to the message's class.
func (w *Writer) Message(m *sqltype.Message) error {
	token := TokenInfo
	if m.IsError() {
		token = TokenError
	}
	p := w.sized(token)
	p = le.AppendUint32(p, uint32(m.Number))
	p = append(p, m.State, m.Class)
	p = appendLongText(p, m.Text)
	p = appendShortText(p, m.Server)
	p = appendShortText(p, m.Procedure)
	if w.Version.AtLeast(Version72) {
		return w.putSized(le.AppendUint32(p, uint32(m.Line)))
	}
	return w.putSized(le.AppendUint16(p, uint16(m.Line)))
}

// ReturnStatus writes a procedure's return value.
func (w *Writer) ReturnStatus(status int32) error {
	p := append(w.payload, byte(TokenReturnStatus))
	return w.put(le.AppendUint32(p, uint32(status)))
}

// SSPI writes a challenge of an integrated login.
func (w *Writer) SSPI(challenge []byte) error {
	return w.putSized(append(w.sized(TokenSSPI), challenge...))
}

// LoginAck accepts a login.
type LoginAck struct {
	Version        Version
	Program        string
	ProgramVersion [4]byte // major, minor and a big-endian build
}

func readLoginAck(body *cursor) LoginAck {
	var version [4]byte
	body.uint8()
	copy(version[:], body.take(4))
	ack := LoginAck{Version: Version(binary.BigEndian.Uint32(version[:])), Program: body.shortText()}
	copy(ack.ProgramVersion[:], body.take(4))
	return ack
}

// LoginAck writes a LOGINACK token.
func (w *Writer) LoginAck(ack LoginAck) error {
	const interfaceTSQL = 1
	p := append(w.sized(TokenLoginAck), interfaceTSQL)
	p = binary.BigEndian.AppendUint32(p, uint32(ack.Version))
	p = appendShortText(p, ack.Program)
	p = append(p, ack.ProgramVersion[:]...)
	return w.putSized(p)
}

// EnvKind says what an ENVCHANGE changes.
type EnvKind uint8

// The kinds of ENVCHANGE that this package interprets.
const (
	EnvDatabase         EnvKind = 1
	EnvLanguage         EnvKind = 2
	EnvPacketSize       EnvKind = 4
	EnvCollation        EnvKind = 7
	EnvBegin            EnvKind = 8
	EnvCommit           EnvKind = 9
	EnvRollback         EnvKind = 10
	EnvEnlist           EnvKind = 11
	EnvDefect           EnvKind = 12
	EnvMirrorPartner    EnvKind = 13
	EnvTransactionEnded EnvKind = 17
	EnvResetDone        EnvKind = 18
	EnvRouting          EnvKind = 20
)

// EnvChange is an ENVCHANGE token. Only the fields for its kind are set.
type EnvChange struct {
	Kind        EnvKind
	New, Old    string // a database, a language, a packet size, or the server of a route
	Port        uint16 // of a route
	Transaction uint64 // the descriptor of the transaction that begins or ends
	Collation   Collation
}

// PacketSize returns the new size of an EnvPacketSize.
func (e EnvChange) PacketSize() (int, error) {
	size, err := strconv.Atoi(e.New)
	if err != nil || size < MinPacketSize || size > MaxPacketSize+1 {
		return 0, malformed("a packet size of %q", e.New)
	}
	return size, nil
}

func readEnvChange(body *cursor) EnvChange {
	e := EnvChange{Kind: EnvKind(body.uint8())}
	switch e.Kind {
	case EnvDatabase, EnvLanguage, EnvPacketSize:
		e.New = body.shortText()
		e.Old = body.shortText()
	case EnvCollation:
		copy(e.Collation[:], body.take(int(body.uint8())))
	case EnvBegin, EnvCommit, EnvRollback, EnvEnlist, EnvDefect, EnvTransactionEnded:
		for range 2 { // the descriptor is either the new or the old value
			e.Transaction |= uint64(unsigned(body.take(int(body.uint8()))))
		}
	case EnvRouting:
		body.take(3) // the length, and a protocol that is always TCP
		e.Port = body.uint16()
		e.New = body.longText()
	}
	return e
}

// EnvChange writes an ENVCHANGE token, unless the peer's version lacks its kind.
func (w *Writer) EnvChange(e EnvChange) error {
	if e.Kind >= EnvBegin && !w.Version.AtLeast(Version72) {
		return w.err
	}
	p := append(w.sized(TokenEnvChange), byte(e.Kind))
	switch e.Kind {
	case EnvCollation:
		p = append(p, byte(len(e.Collation)))
		p = append(p, e.Collation[:]...)
		p = append(p, 0) // no old value
	case EnvBegin:
		p = append(p, 8)
		p = le.AppendUint64(p, e.Transaction)
		p = append(p, 0) // no old value
	case EnvCommit, EnvRollback:
		p = append(p, 0) // no new value
		p = append(p, 8)
		p = le.AppendUint64(p, e.Transaction)
	case EnvRouting:
		const protocolTCP = 0
		route := le.AppendUint16([]byte{protocolTCP}, e.Port)
		route = appendLongText(route, e.New)
		p = le.AppendUint16(p, uint16(len(route)))
		p = append(p, route...)
		p = append(p, 0, 0) // no old value
	default:
		p = appendShortText(p, e.New)
		p = appendShortText(p, e.Old)
	}
	return w.putSized(p)
}
