// Package bridge is the TDS server of photozsql, for programs that embed it.
//
// A server needs a back end, from package sqlserver, postgres or embedded, and
// [Functions]. It logs each client in to the back end, evaluates the PhotoZSQL
// functions in process, and passes all else through. [Server.Init] runs the Config
// calls that all clients start from, such as the recommended preset.
//
// A server listens beyond loopback only if something checks logins: see
// [Options.CheckAddress].
//
// One goroutine serves a connection, and handles its requests in turn. Only
// when a request takes a while does a second one watch for an ATTENTION or a
// disconnect. The sessions of a MARS connection have a goroutine each, and take
// turns on the one back-end session.
package bridge
