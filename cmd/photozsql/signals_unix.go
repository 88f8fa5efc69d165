//go:build unix

package main

import (
	"os/signal"
	"syscall"
)

// A write past the limit on a file's size must fail, and not end the server.
// Go ignores the signal by itself only on its own threads, and DuckDB has others.
func init() { signal.Ignore(syscall.SIGXFSZ) }
