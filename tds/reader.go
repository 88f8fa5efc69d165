package tds

import (
	"errors"
	"io"

	"github.com/photozsql/photozsql/tds/sqltype"
)

// ErrWithdrawn reports a request that its sender ended with StatusIgnore.
var ErrWithdrawn = errors.New("the request was withdrawn")

// Reader reads the tokens of a response or a bulk load. After Next, the field
// for that token is set. Row, Encoded and Challenge are valid until the next call.
type Reader struct {
	Version Version
	// MaxToken, if set, is the size in bytes past which a token gives ErrTooLarge.
	MaxToken int

	Encoded      []byte   // the whole token
	Columns      []Column // of the current result set
	Row          Row
	Done         Done
	Message      *sqltype.Message
	Env          EnvChange
	LoginAck     LoginAck
	ReturnStatus int32
	ReturnValue  Parameter
	Challenge    []byte

	conn    *Conn
	kind    PacketType
	ended   bool // the message's last packet is in buffer
	buffer  []byte
	unread  []byte
	scratch []byte
}

// NewReader returns a Reader for the messages on conn. Call Begin before each.
func NewReader(conn *Conn, version Version) *Reader { return &Reader{Version: version, conn: conn} }

// ReadTokens returns a Reader for the payload of a response.
func ReadTokens(payload []byte, version Version) *Reader {
	return &Reader{Version: version, kind: PacketResponse, ended: true, unread: payload}
}

// Begin starts on a message of the given type.
func (r *Reader) Begin(kind PacketType) {
	if cap(r.buffer) > largestKeptBuffer {
		r.buffer = nil
		r.scratch = nil
		r.Encoded = nil
		r.Row = nil
	}
	r.kind = kind
	r.ended = false
	r.unread = nil
	r.Columns = nil
}

// Next reads a token. It returns io.EOF at the end of the message.
func (r *Reader) Next() (Token, error) {
	for {
		if len(r.unread) > 0 {
			in := cursor{data: r.unread}
			token := r.decode(&in)
			if in.err == nil {
				r.Encoded = in.since(r.unread)
				r.unread = in.data
				return token, nil
			}
			if r.ended || !errors.Is(in.err, errShort) {
				return 0, in.err
			}
		} else if r.ended {
			return 0, io.EOF
		}
		if err := r.readMore(); err != nil {
			return 0, err
		}
	}
}

// Skip discards the rest of the message.
func (r *Reader) Skip() error {
	for r.unread = nil; !r.ended; r.unread = nil {
		if err := r.readMore(); err != nil {
			return err
		}
	}
	return nil
}

// readMore adds a packet to the unread bytes. A token that is still incomplete
// is decoded afresh, so a large one doubles its bytes to keep the work linear.
func (r *Reader) readMore() error {
	if r.MaxToken > 0 && len(r.unread) > r.MaxToken {
		return ErrTooLarge
	}
	want := 0
	if len(r.unread) > largestWrite {
		want = 2 * len(r.unread)
	}
	r.buffer = append(r.buffer[:0], r.unread...)
	for {
		packet, err := r.conn.ReadPacket()
		if err != nil {
			return unexpectedEOF(err)
		}
		if packet.Type() != r.kind {
			return malformed("a packet of type %d inside a message of type %d", packet.Type(), r.kind)
		}
		r.ended = packet.Last()
		if r.kind != PacketResponse && packet.Status()&StatusIgnore != 0 {
			return ErrWithdrawn
		}
		r.buffer = append(r.buffer, packet.Payload()...)
		r.unread = r.buffer
		if r.ended || len(r.buffer) >= want {
			return nil
		}
	}
}

func (r *Reader) decode(in *cursor) Token {
	token := Token(in.uint8())
	switch token {
	case TokenRow, tokenSparseRow:
		r.decodeRow(in, token == tokenSparseRow)
		return TokenRow
	case TokenColumns:
		if count := in.uint16(); count != noMetadata && in.err == nil {
			r.Columns = readColumns(in, int(count), r.Version, r.kind)
		}
	case TokenDone, TokenDoneProc, TokenDoneInProc:
		if r.kind == PacketBulkLoad { // drivers disagree on its size, and it says nothing
			in.take(len(in.data))
			break
		}
		r.Done = readDone(in, token, r.Version)
	case TokenReturnStatus, tokenOffset:
		r.ReturnStatus = int32(in.uint32())
	case TokenReturnValue:
		r.ReturnValue = readReturnValue(in, r.Version)
	case tokenSessionState, tokenFedAuthInfo:
		in.take(int(in.uint32()))
	case tokenFeatureAck:
		readFeatures(in)
	case TokenError, TokenInfo, TokenEnvChange, TokenLoginAck, TokenSSPI, tokenOrder, tokenTableName, tokenColumnInfo:
		if body := (cursor{data: in.take(int(in.uint16()))}); in.err == nil {
			r.decodeSized(token, &body)
			if body.err != nil {
				in.fail(malformed("token 0x%02X is too short for its fields", uint8(token)))
			}
		}
	default:
		in.fail(malformed("unknown token 0x%02X", uint8(token)))
	}
	return token
}

func (r *Reader) decodeSized(token Token, body *cursor) {
	switch token {
	case TokenError, TokenInfo:
		r.Message = readMessage(body)
	case TokenEnvChange:
		r.Env = readEnvChange(body)
	case TokenSSPI:
		r.Challenge = body.data
	case TokenLoginAck:
		r.LoginAck = readLoginAck(body)
		r.Version = r.LoginAck.Version
	}
}

func (r *Reader) decodeRow(in *cursor, sparse bool) {
	if r.Columns == nil {
		in.fail(malformed("a row before its columns"))
		return
	}
	var nulls []byte
	if sparse {
		nulls = in.take((len(r.Columns) + 7) / 8)
	}
	row := r.Row[:0]
	r.scratch = r.scratch[:0]
	for i := range r.Columns {
		if len(nulls) > 0 && nulls[i/8]>>(i%8)&1 != 0 {
			row = append(row, nil)
		} else {
			row = append(row, r.Columns[i].readCell(in, &r.scratch))
		}
	}
	r.Row = row
}
