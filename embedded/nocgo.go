//go:build !cgo

package embedded

import (
	"errors"

	"github.com/photozsql/photozsql/bridge/backend"
)

// Open fails, since DuckDB needs cgo.
func Open(Options) (backend.Backend, error) {
	return nil, errors.New("this build has no embedded database, because it was made without cgo: " +
		"use --upstream or --postgres, or build with CGO_ENABLED=1 and a C compiler")
}
