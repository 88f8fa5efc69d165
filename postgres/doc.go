// Package postgres is the back end that runs T-SQL on a PostgreSQL server.
//
// Each client gets a connection of its own, under its own login, so the server's
// roles, privileges and row security apply. Nothing is installed on the server.
// Give the result of [Open] to package bridge.
package postgres
