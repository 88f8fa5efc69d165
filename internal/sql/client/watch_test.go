package client_test

import (
	"context"
	"io"
	"net"
	"sync/atomic"
	"testing"
	"time"

	"github.com/photozsql/photozsql/internal/sql/client"
	"github.com/photozsql/photozsql/internal/testutil/servertest"
)

// relayOnce relays one connection, and drops it when the server has sent as many more bytes as left allows.
func relayOnce(t *testing.T, server string, left *atomic.Int64) string {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { listener.Close() })
	go func() {
		down, err := listener.Accept()
		if err != nil {
			return
		}
		defer down.Close()
		up, err := net.Dial("tcp", server)
		if err != nil {
			return
		}
		defer up.Close()
		go func() { _, _ = io.Copy(up, down) }()
		buffer := make([]byte, 1000)
		for {
			n, err := up.Read(buffer)
			if err != nil || left.Add(int64(-n)) < 0 {
				return
			}
			_, _ = down.Write(buffer[:n])
		}
	}()
	return listener.Addr().String()
}

func TestALostConnectionIsAnError(t *testing.T) {
	server := servertest.Start(t, servertest.Embedded, servertest.Options{})
	const rows = "SELECT value FROM GENERATE_SERIES(1, 100000)"
	for name, c := range map[string]struct {
		script string
		bytes  int64
	}{
		"before the reply": {rows, 0},
		"among rows":       {rows, 20000},
		"among messages":   {"DECLARE @i int = 0 WHILE @i < 500 BEGIN SET @i += 1 PRINT REPLICATE('x', 200) END", 20000},
	} {
		t.Run(name, func(t *testing.T) {
			ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
			defer cancel()
			var left atomic.Int64
			left.Store(1 << 30)
			conn, err := client.Open(ctx, relayOnce(t, server.Addr, &left))
			if err != nil {
				t.Fatal(err)
			}
			defer conn.Close()
			printer, err := client.NewPrinter("csv", io.Discard)
			if err != nil {
				t.Fatal(err)
			}
			left.Store(c.bytes)
			err = conn.Run(ctx, c.script, printer, io.Discard)
			if err == nil || ctx.Err() != nil {
				t.Errorf("the script ended with %v", err)
			}
		})
	}
}
