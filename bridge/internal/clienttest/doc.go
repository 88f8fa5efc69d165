// Package clienttest runs real TDS clients against the server, embedded and
// through the proxy. It holds only tests. .ci/install-clients installs the clients.
//
// Each program in testdata wraps one driver. It takes HOST PORT USER PASSWORD
// DATABASE and a variant, and reads commands, one a line, with text in hex:
//
//	run SQL
//	bind SQL INTEGER TEXT   the SQL has two ? placeholders
//	cancel SQL              cancel after the first row
//	begin, commit, rollback
//
// It answers with "row A|B" and "error TEXT" lines, and then "end".
package clienttest
