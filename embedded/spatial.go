//go:build cgo

package embedded

import (
	"context"

	"github.com/photozsql/photozsql/internal/sql/emulate"
)

// checkSpatialTable only warns of a table that is absent, since a script or a client may yet make it.
func (d *database) checkSpatialTable(ctx context.Context, session *emulate.Session) error {
	if d.spatialTable == nil {
		return nil
	}
	exists, err := session.CheckSpatialTable(ctx)
	if !exists && err == nil && d.options.Log != nil {
		d.options.Log.Warn("the spatial table does not exist yet, and searches fail until it does", "table", d.options.SpatialTable)
	}
	return err
}
