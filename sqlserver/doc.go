// Package sqlserver is the back end for an upstream SQL Server. Each client gets
// a connection of its own, opened with the client's login, on which both relayed
// requests and our own statements run.
//
// Give the result of [Open] to package bridge. The proxy holds no credentials.
package sqlserver
