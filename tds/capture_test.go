package tds

import (
	"bytes"
	"encoding/binary"
	"errors"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/photozsql/photozsql/internal/testutil/testenv"
)

func capture(t *testing.T, name string) []byte {
	t.Helper()
	data, err := os.ReadFile(testenv.Data(t, "tds-captures", name))
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func TestCapturedResponses(t *testing.T) {
	for name, wants := range map[string][]string{
		"pytds-begin-tran-response.bin":   {`env 8 "" 0x5a00000001`, "done 0x0 0"},
		"pytds-login-response.bin":        {`env 1 "SubmissionPortal" 0x0`, "ack 0x730b0003 10", `env 4 "4096" 0x0`},
		"r2dbc-login-response-tokens.bin": {"message 5701 Changed database context to 'master'.", "ack 0x74000004 14"},
		"tedious-select-tokens.bin":       {"columns id int, name nvarchar(100), description nvarchar(max)", "row 100|Row 99|Example Test Description for Row 99", "doneinproc 0x11 100"},
	} {
		data := capture(t, name)
		r := ReadTokens(data, Version74)
		if strings.HasPrefix(name, "pytds") {
			r = readerOf(bytes.NewReader(data), Version74)
		}
		lines, err := Trace(r)
		for _, want := range wants {
			if err != nil || !slices.Contains(lines, want) {
				t.Errorf("%s lacks %q: %.80q, %v", name, want, lines, err)
			}
		}
	}
}

func TestCapturedColumnsAreWrittenUnchanged(t *testing.T) {
	r := ReadTokens(capture(t, "tedious-select-tokens.bin"), Version74)
	var wire bytes.Buffer
	w := NewWriter(NewConn(&wire), Version74)
	w.Begin(PacketResponse, 0)
	_, err := r.Next()
	if err = errors.Join(err, w.Columns(r.Columns), w.End()); err != nil || !bytes.Equal(wire.Bytes()[headerSize:], r.Encoded) {
		t.Errorf("got %x, %v; want %x", wire.Bytes(), err, r.Encoded)
	}
}

func TestCapturedPrelogin(t *testing.T) {
	got, err := ParsePrelogin(capture(t, "pytds-prelogin-response.bin")[headerSize:])
	if want := (Prelogin{ProgramVersion: [4]byte{10, 0, 0x15, 0x88}, Encryption: EncryptUnsupported}); err != nil || got != want {
		t.Errorf("got %+v, %v", got, err)
	}
}

// tcpStreams joins the TCP payloads of a pcap file by direction of connection.
func tcpStreams(pcap []byte) map[string][]byte {
	const fileHeader, recordHeader, ethernetHeader = 24, 16, 14
	streams := map[string][]byte{}
	for rest := pcap[fileHeader:]; len(rest) > 0; {
		size := recordHeader + int(le.Uint32(rest[8:]))
		ip := rest[recordHeader+ethernetHeader : size]
		tcp := ip[4*(ip[0]&0x0F) : binary.BigEndian.Uint16(ip[2:])]
		key := string(ip[12:20]) + string(tcp[:4])
		streams[key], rest = append(streams[key], tcp[4*(tcp[12]>>4):]...), rest[size:]
	}
	return streams
}

// The capture has no logins, so each message is read in the version that fits it.
func TestCapturedTraffic(t *testing.T) {
	counts := map[string]int{}
	for _, data := range tcpStreams(capture(t, "ms-sql-tds-rpc-requests.pcap")) {
		var m Message
		for conn := NewConn(bytes.NewBuffer(data)); conn.ReadMessage(&m, len(data)) == nil; {
			names, err := decodeCaptured(&m, Version72)
			if err != nil {
				names, err = decodeCaptured(&m, Version71)
			}
			if err != nil {
				t.Errorf("a message of type %d: %v\n%x", m.Type, err, m.Payload)
			}
			for _, name := range names {
				counts[name]++
			}
		}
	}
	for name, want := range map[string]int{"batch": 3, "response": 10, "sp_prepexec": 5, "sp_execute": 3, "sp_executesql": 1, "p_SaveExample": 1} {
		if counts[name] != want {
			t.Errorf("%s was decoded %d times, want %d", name, counts[name], want)
		}
	}
}

func decodeCaptured(m *Message, version Version) (names []string, err error) {
	if m.Type == PacketResponse {
		_, err := Trace(ReadTokens(m.Payload, version))
		return []string{"response"}, err
	}
	request, err := ParseRequest(m, version)
	if err != nil || m.Type == PacketBatch {
		return []string{"batch"}, err
	}
	calls, err := ParseCalls(request.Body, version)
	for _, call := range calls {
		names = append(names, call.Procedure)
		for _, p := range call.Parameters {
			_, valueErr := p.Value()
			err = errors.Join(err, valueErr)
		}
	}
	return names, err
}
