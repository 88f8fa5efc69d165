// Package tds is the Tabular Data Stream protocol of SQL Server, versions 7.1
// to 8, in both directions. It works at the level of packets, tokens and typed
// cells, and knows nothing of SQL text. Names follow Microsoft's [MS-TDS].
//
// This is a low-level package, for those who write a back end or another TDS
// tool. To run a server see package bridge, and to query one use go-mssqldb.
//
// Decoders work on byte slices and check every length. Encoders append to the
// caller's buffer.
//
// Quirks that real peers depend on:
//   - TLS inside PRELOGIN stops at version 1.2, and a server may send its
//     handshake records in packets of type 4 rather than 18.
//   - Some drivers need exactly one packet in each TLS record.
//   - A client that asks for no encryption still encrypts its login packet.
//   - jTDS sends LOGIN7 with no PRELOGIN.
//   - The acknowledgement of an ATTENTION may end the interrupted response, or
//     follow it as a message of its own. tedious takes only the latter.
package tds
