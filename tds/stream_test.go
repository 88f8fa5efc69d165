package tds

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"reflect"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/google/go-cmp/cmp"

	"github.com/photozsql/photozsql/tds/sqltype"
)

type stream struct {
	io.Reader
	io.Writer
}

// sampleResponse holds every type, with a row of values and a row of NULLs.
func sampleResponse(tb testing.TB, version Version, packetSize int) (packets []byte, values Row) {
	var columns []Column
	for _, c := range cellCases {
		columns, values = append(columns, NewColumn(c.value.Type.String(), c.value.Type)), append(values, unhex(tb, c.cell))
	}
	var buffer bytes.Buffer
	conn := NewConn(&buffer)
	conn.PacketSize = packetSize
	w := NewWriter(conn, version)
	w.Begin(PacketResponse, 0)
	if err := errors.Join(
		w.EnvChange(EnvChange{Kind: EnvDatabase, New: "DR12"}), w.Message(sqltype.Infof("hello")),
		w.Columns(columns), w.Row(values), w.Row(make(Row, len(columns))),
		w.ReturnStatus(3), w.ReturnValue(0, columns[3], values[3]), w.Done(Done{TokenDone, DoneCount, CommandSelect, 2}), w.End(),
	); err != nil {
		tb.Fatal(err)
	}
	return buffer.Bytes(), values
}

func readerOf(source io.Reader, version Version) *Reader {
	r := NewReader(NewConn(stream{source, io.Discard}), version)
	r.Begin(PacketResponse)
	return r
}

func TestTokensSurviveAnyPacketSize(t *testing.T) {
	whole, _ := sampleResponse(t, Version74, MaxPacketSize)
	want, err := Trace(readerOf(bytes.NewReader(whole), Version74))
	if err != nil || len(want) != 8 || !strings.Contains(want[3], "|-123.45|18446744073709551617|") || strings.Count(want[4], "NULL") != len(cellCases) {
		t.Fatalf("got %q, %v", want, err)
	}
	for size := headerSize + 1; size < 200; size++ {
		packets, _ := sampleResponse(t, Version74, size)
		got, err := Trace(readerOf(iotest.OneByteReader(bytes.NewReader(packets)), Version74))
		if diff := cmp.Diff(want, got); err != nil || diff != "" {
			t.Fatalf("packets of %d bytes: %v\n%s", size, err, diff)
		}
	}
}

func TestEveryTruncationIsAnError(t *testing.T) {
	packets, _ := sampleResponse(t, Version74, MinPacketSize)
	for n := range len(packets) {
		if _, err := Trace(readerOf(bytes.NewReader(packets[:n]), Version74)); !errors.Is(err, io.ErrUnexpectedEOF) {
			t.Fatalf("cut at %d of %d bytes: %v", n, len(packets), err)
		}
	}
}

func TestOlderVersionsGetStandInTypes(t *testing.T) {
	for version, wants := range map[Version][]string{
		Version71: {"varchar(max) text,", "xml ntext,", "varbinary(max) image,", "date nvarchar(10),", "|2017-01-31 12:34:56.789|2017-01-31 07:34:56 -05:00"},
		Version72: {"varchar(max) varchar(max),", "time(7) nvarchar(16),", "|23:59:59.9999999|"},
	} {
		packets, _ := sampleResponse(t, version, DefaultPacketSize)
		lines, err := Trace(readerOf(bytes.NewReader(packets), version))
		for _, want := range wants {
			if err != nil || !strings.Contains(strings.Join(lines, "\n"), want) {
				t.Errorf("version %#x lacks %q: %q, %v", uint32(version), want, lines, err)
			}
		}
	}
}

func TestChunksAndSparseRows(t *testing.T) {
	const columns = "81 0200 00000000 0100 a5ffff 00  00000000 0100 2604 00"
	payload := unhex(t, columns+"d2 02 feffffffffffffff 01000000 aa 02000000 bbcc 00000000   d2 01 04 07000000")
	got, err := Trace(ReadTokens(payload, Version74))
	if want := []string{"row 0xAABBCC|NULL", "row NULL|7"}; err != nil || !reflect.DeepEqual(got[1:], want) {
		t.Errorf("got %q, %v", got, err)
	}
	if _, err := Trace(ReadTokens(unhex(t, columns+"d2 02 0200000000000000 01000000 aa 00000000"), Version74)); !errors.Is(err, ErrMalformed) {
		t.Errorf("a value shorter than announced gave %v", err)
	}
}

func TestRowsDoNotAllocate(t *testing.T) {
	const rows = 2000
	packets, values := sampleResponse(t, Version74, DefaultPacketSize)
	sample := readerOf(bytes.NewReader(packets), Version74)
	if _, err := Trace(sample); err != nil {
		t.Fatal(err)
	}
	var wire bytes.Buffer
	conn := NewConn(&wire)
	w, r := NewWriter(conn, Version74), NewReader(conn, Version74)
	allocations := testing.AllocsPerRun(5, func() {
		w.Begin(PacketResponse, 0)
		_ = w.Columns(sample.Columns)
		for range rows {
			_ = w.Row(values)
		}
		_ = w.End()
		r.Begin(PacketResponse)
		for range 1 + rows {
			if _, err := r.Next(); err != nil {
				t.Fatal(err)
			}
		}
	})
	if allocations > rows/10 {
		t.Errorf("%v allocations for %d rows", allocations, rows)
	}
}

func sampleLogin(version Version) *Login {
	return &Login{
		Version: version, PacketSize: 8000, Options: [24]byte{12: 0xE0, 14: 0x20}, Host: "h", User: "astrónoma", App: "a",
		Server: `s\i`, Library: "l", Language: "Deutsch", Database: "DR12", Password: NewPassword("sécret"), SSPI: []byte{1, 2, 3},
	}
}

func TestLoginSurvivesForwarding(t *testing.T) {
	modern := sampleLogin(Version74)
	modern.NewPassword, modern.Features = NewPassword("new"), []Feature{{FeatureUTF8, []byte{1}}}
	modern.SSPI = bytes.Repeat([]byte{7}, 70000)
	for _, want := range []*Login{sampleLogin(Version71), sampleLogin(Version80), modern} {
		got, err := ParseLogin(want.Encode())
		if err != nil || !reflect.DeepEqual(got, want) {
			t.Fatalf("version %#x: got %+v, %v", uint32(want.Version), got, err)
		}
		if printed := fmt.Sprintf("%v %+v", got, *got); got.Password.Reveal() != "sécret" || strings.Contains(printed, "sécret") {
			t.Errorf("the password is %q, and the login prints as %.200s", got.Password.Reveal(), printed)
		}
	}
}

// sampleCalls is sp_unprepare 7, and then a procedure "p" with a table-valued parameter and an output.
const sampleCalls = `ffff 0f00 0000  00 00 2604 04 07000000  ff
	0100 7000 0000
	02 4000 7400 00 f3 00 00 01 5400 0100 00000000 0100 2604 00 00  01 04 01000000  01 00  00
	02 4000 6f00 01 e7 0800 0904d00034 0200 7800`

func TestCallsAreSplit(t *testing.T) {
	calls, err := ParseCalls(unhex(t, sampleCalls), Version74)
	if err != nil || len(calls) != 2 || calls[0].Procedure != "sp_unprepare" || calls[1].Procedure != "p" || len(calls[0].Encoded) != 15 {
		t.Fatalf("got %+v, %v", calls, err)
	}
	table, output := calls[1].Parameters[0], calls[1].Parameters[1]
	if value, _ := output.Value(); !table.Table || !output.Output || output.Column.Name != "@o" || value.Text != "x" {
		t.Errorf("got %+v and %+v", table, output)
	}
}

func TestMessageLimit(t *testing.T) {
	conn := NewConn(&bytes.Buffer{})
	if err := errors.Join(conn.WriteMessage(PacketBatch, make([]byte, 20000)), conn.WriteMessage(PacketRPC, []byte{1})); err != nil {
		t.Fatal(err)
	}
	var m Message
	if err := conn.ReadMessage(&m, 5000); !errors.Is(err, ErrTooLarge) || len(m.Payload) > 5000 {
		t.Fatalf("kept %d bytes: %v", len(m.Payload), err)
	}
	if err := errors.Join(conn.SkipMessage(), conn.ReadMessage(&m, 5000)); err != nil || m.Type != PacketRPC {
		t.Errorf("the next message is %+v, %v", m, err)
	}
}

func BenchmarkRows(b *testing.B) {
	const rows = 10000
	columns := []Column{NewColumn("objID", of(sqltype.BigInt))}
	row := Row{make([]byte, 8)}
	for range 10 {
		columns, row = append(columns, NewColumn("m", of(sqltype.Real))), append(row, make([]byte, 4))
	}
	conn := NewConn(&bytes.Buffer{})
	w, r := NewWriter(conn, Version74), NewReader(conn, Version74)
	for b.Loop() {
		w.Begin(PacketResponse, 0)
		_ = w.Columns(columns)
		for range rows {
			_ = w.Row(row)
		}
		_ = w.End()
		r.Begin(PacketResponse)
		for _, err := r.Next(); err == nil; _, err = r.Next() {
		}
	}
	b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*rows), "ns/row")
}
