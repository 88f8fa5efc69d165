//go:build cgo

package bridge_test

import (
	"context"
	"database/sql"
	"fmt"
	"log"
	"net"

	_ "github.com/microsoft/go-mssqldb"

	"github.com/photozsql/photozsql/bridge"
	"github.com/photozsql/photozsql/embedded"
)

// A server with the recommended preset, and a client that fits one galaxy.
// For the published curves, use bridge.LibraryOptions{Install: true}.
func Example() {
	check := func(err error) {
		if err != nil {
			log.Fatal(err)
		}
	}
	ctx := context.Background()

	database, err := embedded.Open(embedded.Options{})
	check(err)
	defer database.Close()
	functions, err := bridge.NewFunctions(ctx, bridge.FunctionOptions{Library: bridge.LibraryOptions{Dir: "builtin", Offline: true}})
	check(err)
	server, err := bridge.NewServer(bridge.Options{Backend: database, Functions: functions})
	check(err)
	check(server.Init(ctx, "SELECT PhotoZSQL.Config.SetupRecommended()"))
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	check(err)
	go func() { check(server.Serve(listener)) }()
	defer func() { check(server.Shutdown(ctx)) }()

	client, err := sql.Open("sqlserver", "sqlserver://"+listener.Addr().String())
	check(err)
	defer client.Close()
	var redshift float64
	check(client.QueryRowContext(ctx, `SELECT Redshift FROM PhotoZSQL.[Compute].PhotoZSummary_URL(
		SqlArray.FloatArrayMax.Vector_5(19.93, 17.98, 17.00, 16.60, 16.28),
		SqlArray.FloatArrayMax.Vector_5(0.05, 0.01, 0.01, 0.01, 0.02),
		1, 'SDSS/u|SDSS/g|SDSS/r|SDSS/i|SDSS/z', 0.0, 0, 0.01)`).Scan(&redshift))
	fmt.Printf("z = %.1f\n", redshift)
	// Output: z = 0.1
}
