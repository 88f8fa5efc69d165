package pgtest

import (
	"os"
	"path/filepath"
	"testing"
)

// Log returns what the server has logged so far.
func (s *Server) Log(tb testing.TB) string {
	tb.Helper()
	log, err := os.ReadFile(filepath.Join(s.dir, "log"))
	if err != nil {
		tb.Fatal(err)
	}
	return string(log)
}
