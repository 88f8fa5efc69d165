package clienttest

import (
	"bytes"
	"encoding/binary"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/photozsql/photozsql/bridge"
	"github.com/photozsql/photozsql/internal/testutil/servertest"
	"github.com/photozsql/photozsql/internal/testutil/tdstest"
	"github.com/photozsql/photozsql/internal/testutil/testenv"
)

// pcap frames a tap's traffic as TCP to port 1433.
func pcap(chunks []tdstest.Chunk) []byte {
	const rawIP, headers = 101, 40
	le, be := binary.LittleEndian, binary.BigEndian
	file, _ := binary.Append(nil, le, []uint32{0xA1B2C3D4, 4<<16 | 2, 0, 0, 1 << 18, rawIP})
	sent := map[[2]uint16]uint32{}
	for _, chunk := range chunks {
		ports := [2]uint16{uint16(40000 + chunk.Connection), 1433}
		if !chunk.ToServer {
			slices.Reverse(ports[:])
		}
		size := uint32(headers + len(chunk.Data))
		file, _ = binary.Append(file, le, []uint32{0, 0, size, size})
		file, _ = binary.Append(file, be, []uint32{
			0x45<<24 | size, 0, 64<<24 | 6<<16, 0x7F000001, 0x7F000001,
			uint32(ports[0])<<16 | uint32(ports[1]), sent[ports], sent[[2]uint16{ports[1], ports[0]}], 0x5018FFFF, 0,
		})
		file = append(file, chunk.Data...)
		sent[ports] += uint32(len(chunk.Data))
	}
	return file
}

func dissect(t *testing.T, capture []byte, filter string) string {
	cmd := exec.CommandContext(t.Context(), testenv.Program(t, "tshark"), "-n", "-r", "-", "-Y", filter, "-O", "tds")
	cmd.Stdin = bytes.NewReader(capture)
	out, err := cmd.Output()
	if err != nil {
		t.Fatal(err)
	}
	return string(out)
}

func TestWiresharkFindsNothingMalformed(t *testing.T) {
	t.Parallel()
	upstream := servertest.Serve(t, bridge.Options{Backend: servertest.Database(t, nil)})
	back := tdstest.NewTap(t, upstream.Addr, tdstest.Fault{})
	proxy := *servertest.Proxy(t, tdstest.PlainURL(back.Addr), bridge.Options{Functions: servertest.Functions(t, bridge.FunctionOptions{})})
	front := tdstest.NewTap(t, proxy.Addr, tdstest.Fault{})
	proxy.Addr = front.Addr
	const call = "SqlArray.IntArrayMax.TotalLength(SqlArray.IntArrayMax.Vector_1(value))"
	for _, open := range []opener{goDriver("encrypt=disable"), python("pytds+mars")} {
		s := &session{t: t, driver: open(t, &proxy)}
		s.do(command{verb: "begin"})
		s.do(command{verb: "run", sql: `PRINT 'hello'; SELECT ` + call + `, CAST(1 AS bit), CAST(1.5 AS real), 1e0, 1.5, CAST(1 AS money), NEWID(), 'a', N'b',
			0x01, REPLICATE(CAST(N'c' AS nvarchar(max)), 5000), GETDATE(), CAST(GETDATE() AS date), CAST(GETDATE() AS datetime2(3)), NULL FROM GENERATE_SERIES(1, 3)`})
		s.expect(command{"bind", "SELECT COUNT(*), MAX(?), MAX(?) FROM GENERATE_SERIES(1, 2000) WHERE " + call + " = 1", 7, "word"}, "2000|7|word")
		s.do(command{verb: "commit"})
		s.driver(command{verb: "run", sql: "SELECT " + call + " FROM missing"})
		s.do(command{verb: "cancel", sql: "SELECT value, " + call + " FROM GENERATE_SERIES(1, 5000)"})
	}
	const broken = "_ws.malformed || (tds && _ws.expert.severity >= error)"
	for leg, tap := range map[string]*tdstest.Tap{"client": front, "upstream": back} {
		capture := pcap(tap.Chunks())
		if found := dissect(t, capture, broken); found != "" {
			t.Errorf("on the %s leg:\n%.6000s", leg, found)
		}
		if !strings.Contains(dissect(t, capture, "tds.error"), "missing") {
			t.Errorf("tshark did not follow the %s leg to its error", leg)
		}
	}
	damaged := bytes.ReplaceAll(pcap(front.Chunks()), append([]byte{5, 0}, tdstest.UTF16("hello")...), append([]byte{0xFF, 0x7F}, tdstest.UTF16("hello")...))
	if dissect(t, damaged, broken) == "" {
		t.Error("tshark does not notice a wrong length")
	}
}
