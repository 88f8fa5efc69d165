package sqlserver_test

import (
	"context"
	"fmt"
	"log"
	"net"

	"github.com/photozsql/photozsql/bridge"
	"github.com/photozsql/photozsql/sqlserver"
)

// A proxy in front of a SQL Server. Nothing connects there until a client logs in.
func Example() {
	check := func(err error) {
		if err != nil {
			log.Fatal(err)
		}
	}
	ctx := context.Background()

	database, err := sqlserver.Open(sqlserver.Options{URL: "sqlserver://db.example.org:1433?TrustServerCertificate=true"})
	check(err)
	defer database.Close()
	for _, warning := range database.Warnings() {
		fmt.Println("warning:", warning)
	}

	functions, err := bridge.NewFunctions(ctx, bridge.FunctionOptions{Library: bridge.LibraryOptions{Dir: "builtin", Offline: true}})
	check(err)
	server, err := bridge.NewServer(bridge.Options{Backend: database, Functions: functions})
	check(err)
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	check(err)
	go func() { check(server.Serve(listener)) }()
	check(server.Shutdown(ctx))
	// Output: warning: the upstream certificate is not verified
}
