package postgres_test

import (
	"context"
	"fmt"
	"log"
	"net"

	"github.com/photozsql/photozsql/bridge"
	"github.com/photozsql/photozsql/postgres"
)

// A proxy in front of a PostgreSQL server. Nothing connects there until a client logs in.
func Example() {
	check := func(err error) {
		if err != nil {
			log.Fatal(err)
		}
	}
	ctx := context.Background()

	database, err := postgres.Open(postgres.Options{URL: "postgres://db.example.org/survey?sslmode=require", ReadOnly: true})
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
	// Output: warning: sslmode=require does not check that the PostgreSQL server is the one named
}
