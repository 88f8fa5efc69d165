package bridge

import (
	"errors"
	"fmt"
	"net"

	"github.com/photozsql/photozsql/tds"
)

// ServeBrowser tells clients that connect to HOST\instance which port that is,
// as SQL Server Browser does. It returns nil once conn is closed.
func ServeBrowser(conn net.PacketConn, instance string, port int) error {
	version := fmt.Sprintf("%d.%d.0.0", programVersion[0], programVersion[1])
	answer := tds.BrowserAnswer(serverName, instance, version, port)
	query := make([]byte, 512)
	for {
		n, from, err := conn.ReadFrom(query)
		if errors.Is(err, net.ErrClosed) {
			return nil
		}
		if err != nil {
			return err
		}
		if tds.BrowserQueryMatches(query[:n], instance) {
			_, _ = conn.WriteTo(answer, from) // a client that hears nothing asks again
		}
	}
}
