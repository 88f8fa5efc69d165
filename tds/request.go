package tds

const (
	headerTransaction     = 2
	transactionHeaderSize = 18
)

// Request is a batch, an RPC or a transaction-manager request, split after ALL_HEADERS.
type Request struct {
	*Message
	// Transaction is the descriptor of the transaction that the client is in, or 0.
	Transaction uint64
	Body        []byte

	outstanding []byte // the header's count of requests in progress
}

// ParseRequest reads the headers of m. The Request shares its memory.
func ParseRequest(m *Message, version Version) (Request, error) {
	request := Request{Message: m, Body: m.Payload}
	if !version.AtLeast(Version72) {
		return request, nil
	}
	in := cursor{data: m.Payload}
	headers := cursor{data: in.take(int(in.uint32()) - 4)}
	for len(headers.data) > 0 {
		header := cursor{data: headers.take(int(headers.uint32()) - 4)}
		if header.uint16() == headerTransaction {
			request.Transaction = header.uint64()
			request.outstanding = header.take(4)
		}
	}
	if in.err != nil || headers.err != nil {
		return request, malformed("the request's headers overrun it")
	}
	request.Body = in.data
	return request, nil
}

// MarkAlone makes the request say that it is the only one in progress, as it
// is once the sessions of a MARS connection take turns.
func (r Request) MarkAlone() {
	if len(r.outstanding) == 4 {
		le.PutUint32(r.outstanding, 1)
	}
}

// Batch returns the SQL of a batch.
func (r Request) Batch() string { return decodeUTF16(r.Body) }

// BeginRequest starts a batch, an RPC or a transaction-manager request.
func (w *Writer) BeginRequest(kind PacketType, reset Status, transaction uint64) {
	w.Begin(kind, reset)
	if w.Version.AtLeast(Version72) {
		const outstandingRequests = 1
		p := le.AppendUint32(w.payload, 4+transactionHeaderSize) // the size of all headers
		p = le.AppendUint32(p, transactionHeaderSize)
		p = le.AppendUint16(p, headerTransaction)
		p = le.AppendUint64(p, transaction)
		w.payload = le.AppendUint32(p, outstandingRequests)
	}
}

// Text appends the SQL of a batch.
func (w *Writer) Text(sql string) error { return w.put(appendUTF16(w.payload, sql)) }

// TransactionAction is what a transaction-manager request asks for.
type TransactionAction uint16

// The actions on local transactions. Others concern distributed ones.
const (
	ActionBegin    TransactionAction = 5
	ActionCommit   TransactionAction = 7
	ActionRollback TransactionAction = 8
	ActionSave     TransactionAction = 9
)

// TransactionRequest is a transaction-manager request.
type TransactionRequest struct {
	Action TransactionAction
	Name   string // of the transaction to end, or of a savepoint
	// Begins is set for ActionBegin, and when a new transaction follows the one that ends.
	Begins    bool
	NewName   string
	Isolation uint8 // 0 keeps the level; 1 to 5 run from READ UNCOMMITTED to SNAPSHOT
}

// ParseTransactionRequest reads the body of a transaction-manager request.
func ParseTransactionRequest(body []byte) (TransactionRequest, error) {
	in := cursor{data: body}
	// The length counts bytes, but some drivers count characters.
	name := func(trailing int) string {
		n := int(in.uint8())
		if n > 0 && len(in.data) == 2*n+trailing {
			n *= 2
		}
		return decodeUTF16(in.take(n))
	}
	t := TransactionRequest{Action: TransactionAction(in.uint16())}
	switch t.Action {
	case ActionBegin:
		t.Begins = true
	case ActionCommit, ActionRollback:
		t.Name = name(1)
		t.Begins = in.uint8()&1 != 0
	case ActionSave:
		t.Name = name(0)
	}
	if t.Begins {
		t.Isolation = in.uint8()
		t.NewName = name(0)
	}
	return t, in.err
}
