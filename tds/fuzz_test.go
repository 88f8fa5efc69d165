package tds

import (
	"bytes"
	"errors"
	"io"
	"net"
	"reflect"
	"sync"
	"testing"
)

// FuzzTokens checks that the columns and rows that can be read can be written and read again.
func FuzzTokens(f *testing.F) {
	for _, version := range []Version{Version71, Version74} {
		packets, _ := sampleResponse(f, version, MaxPacketSize)
		f.Add(packets[headerSize:], version == Version71)
	}
	f.Fuzz(func(t *testing.T, payload []byte, old bool) {
		version := Version74
		if old {
			version = Version71
		}
		_, _ = Trace(ReadTokens(payload, version))
		for r := ReadTokens(payload, version); ; {
			token, err := r.Next()
			if err != nil {
				return
			}
			if token == TokenRow {
				checkRewrite(t, r.Columns, r.Row)
			}
		}
	})
}

func checkRewrite(t *testing.T, columns []Column, row Row) {
	var wire bytes.Buffer
	w := NewWriter(NewConn(&wire), Version74)
	w.Begin(PacketResponse, 0)
	if errors.Join(w.Columns(columns), w.Row(row), w.End()) != nil {
		return // such as NULL in a fixed-length column
	}
	again := readerOf(&wire, Version74)
	if _, err := Trace(again); err != nil || len(row) > 0 && !reflect.DeepEqual(again.Row, row) {
		t.Fatalf("row %x came back as %x, %v", row, again.Row, err)
	}
}

func FuzzPackets(f *testing.F) {
	packets, _ := sampleResponse(f, Version74, 100)
	f.Add(packets, uint8(PacketResponse))
	f.Fuzz(func(t *testing.T, data []byte, kind uint8) {
		open := func() *Conn { return NewConn(stream{bytes.NewReader(data), io.Discard}) }
		var m Message
		if open().ReadMessage(&m, 1000) == nil && len(m.Payload) > 1000 {
			t.Fatalf("a message of %d bytes passed the limit", len(m.Payload))
		}
		if run, _, err := open().ReadPackets(); err == nil && !bytes.HasPrefix(data, run) {
			t.Fatal("packets were changed")
		}
		r := NewReader(open(), Version74)
		r.Begin(PacketType(kind))
		_, _ = Trace(r)
		_, _ = io.Copy(io.Discard, &carrier{Conn: readOnlyConn{Reader: bytes.NewReader(data)}, inPrelogin: true})
	})
}

type readOnlyConn struct {
	net.Conn
	io.Reader
}

func (c readOnlyConn) Read(p []byte) (int, error) { return c.Reader.Read(p) }

func FuzzLogin(f *testing.F) {
	login := sampleLogin(Version74)
	login.Features = []Feature{{FeatureUTF8, []byte{1}}}
	f.Add(login.Encode())
	f.Add(sampleLogin(Version71).Encode())
	f.Add(Prelogin{Instance: "i", MARS: true}.Encode(true))
	f.Add(BrowserAnswer("s", "i", "15", 1433))
	f.Fuzz(func(t *testing.T, payload []byte) {
		if login, err := ParseLogin(payload); err == nil {
			if again, err := ParseLogin(login.Encode()); err != nil || !reflect.DeepEqual(again, login) {
				t.Fatalf("%+v came back as %+v, %v", login, again, err)
			}
		}
		if prelogin, err := ParsePrelogin(payload); err == nil && len(prelogin.Instance) < 1000 {
			if again, err := ParsePrelogin(prelogin.Encode(true)); err != nil || again != prelogin {
				t.Fatalf("%+v came back as %+v, %v", prelogin, again, err)
			}
		}
		_, _ = ParseBrowserAnswer(payload, "i")
		BrowserQueryMatches(payload, "i")
	})
}

func FuzzRequests(f *testing.F) {
	f.Add(unhex(f, "16000000 12000000 0200 0100000000000000 01000000"+sampleCalls), false)
	f.Add(unhex(f, "0700 00 01 02 00"), true)
	f.Fuzz(func(t *testing.T, payload []byte, old bool) {
		version := Version74
		if old {
			version = Version71
		}
		request, err := ParseRequest(&Message{Payload: payload}, version)
		if err != nil {
			return
		}
		request.Batch()
		request.MarkAlone()
		_, _ = ParseTransactionRequest(request.Body)
		calls, _ := ParseCalls(request.Body, version)
		for _, call := range calls {
			if alone, err := ParseCalls(call.Encoded, version); err != nil || len(alone) != 1 {
				t.Fatalf("a call on its own is %d calls, %v", len(alone), err)
			}
			for _, p := range call.Parameters {
				if value, err := p.Value(); err == nil {
					_, _ = p.Column.Encode(value)
					_, _ = p.Column.Float(p.Cell)
				}
			}
		}
	})
}

func FuzzMARS(f *testing.F) {
	f.Add(unhex(f, `53010000 10000000 00000000 04000000  53080000 19000000 01000000 04000000 0101000900000100 aa
		53020000 10000000 01000000 08000000  53040000 10000000 01000000 08000000`))
	f.Fuzz(func(t *testing.T, data []byte) {
		var sessions sync.WaitGroup
		defer sessions.Wait()
		err := NewMux(stream{bytes.NewReader(data), io.Discard}).Serve(func(s *MuxSession) error {
			sessions.Go(func() {
				var m Message
				for conn := NewConn(s); conn.ReadMessage(&m, 1<<16) == nil && conn.WriteMessage(PacketResponse, m.Payload) == nil; {
				}
			})
			return nil
		})
		if err == nil {
			t.Fatal("Serve ended without a cause")
		}
	})
}
