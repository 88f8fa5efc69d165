package bridge_test

import (
	"bytes"
	"io"
	"net"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/photozsql/photozsql/internal/sql/appendix"
	"github.com/photozsql/photozsql/internal/testutil/servertest"
	"github.com/photozsql/photozsql/internal/testutil/tdstest"
	"github.com/photozsql/photozsql/tds"
)

// plainRelay copies bytes both ways with io.Copy, which on Linux is splice(2).
func plainRelay(b *testing.B, target string) string {
	return tdstest.Listen(b, func(client *tdstest.Peer) {
		server, err := net.Dial("tcp", target)
		if err != nil {
			return
		}
		go func() {
			defer server.Close()
			_, _ = io.Copy(server, client.Raw)
		}()
		_, _ = io.Copy(client.Raw, server)
	})
}

// BenchmarkRelay compares the proxy with a plain TCP relay, in alternation. Both
// ends do nothing but send and discard bytes, so all of the difference is the proxy's.
func BenchmarkRelay(b *testing.B) {
	for _, c := range []struct {
		name           string
		size, requests int
	}{{"round-trip", 40, 200}, {"bulk", 32 << 20, 1}} {
		b.Run(c.name, func(b *testing.B) {
			var response bytes.Buffer
			_ = tds.NewConn(&response).WriteMessage(tds.PacketResponse, make([]byte, c.size))
			upstream := tdstest.Listen(b, func(p *tdstest.Peer) {
				for m := p.Receive(); m != nil; m = p.Receive() {
					switch m.Type {
					case tds.PacketPrelogin:
						_ = p.WriteMessage(tds.PacketResponse, tds.Prelogin{Encryption: tds.EncryptUnsupported}.Encode(false))
					case tds.PacketLogin:
						p.Accept()
					default:
						_ = p.WritePackets(response.Bytes())
					}
				}
			})
			plain := tdstest.LogIn(b, plainRelay(b, upstream))
			proxied := tdstest.LogIn(b, servertest.Proxy(b, tdstest.PlainURL(upstream), withFunctions(b)).Addr)
			query := tdstest.UTF16("SELECT TOP 10 objID, ra, dec FROM PhotoObj WHERE r < 17" + strings.Repeat(" AND g < 19", 4))
			timed := func(client *tdstest.Peer) float64 {
				start := time.Now()
				for range c.requests {
					client.Send(tds.PacketBatch, 0, query)
					if err := client.SkipMessage(); err != nil {
						b.Fatal(err)
					}
				}
				return float64(time.Since(start)) / float64(c.requests)
			}
			var plainTimes, proxyTimes []float64
			for b.Loop() {
				plainTimes, proxyTimes = append(plainTimes, timed(plain)), append(proxyTimes, timed(proxied))
			}
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(median(plainTimes)/1e3, "plain-µs")
			b.ReportMetric(median(proxyTimes)/1e3, "proxy-µs")
			b.ReportMetric(median(proxyTimes)/median(plainTimes), "proxy/plain")
		})
	}
}

func median(values []float64) float64 {
	slices.Sort(values)
	return values[len(values)/2]
}

// BenchmarkCancel measures the time from a cancel to its acknowledgement, by which all work has stopped.
func BenchmarkCancel(b *testing.B) {
	for _, mode := range []servertest.Mode{servertest.Embedded, servertest.Proxied} {
		b.Run(string(mode), func(b *testing.B) {
			client := tdstest.LogIn(b, servertest.Start(b, mode, servertest.Options{}).Addr)
			client.Batch(appendix.Configure + "; SELECT " + fit("1"))
			var slowest time.Duration
			for b.Loop() {
				for _, batch := range endlessBatches {
					client.Send(tds.PacketBatch, 0, tdstest.UTF16(batch.sql))
					time.Sleep(200 * time.Millisecond)
					start := time.Now()
					cancel(b, client)
					slowest = max(slowest, time.Since(start))
				}
			}
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(slowest.Seconds()*1e3, "slowest-ms")
		})
	}
}
