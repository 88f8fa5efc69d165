//go:build cgo

package embedded

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/photozsql/photozsql/bridge/backend"
	"github.com/photozsql/photozsql/internal/files/catalog"
	"github.com/photozsql/photozsql/internal/sql/emulate"
	"github.com/photozsql/photozsql/internal/sql/filetable"
	"github.com/photozsql/photozsql/internal/sql/translate"
)

// findTables makes one table of the entries that share a name.
func (d *database) findTables() (tables []*filetable.Table, err error) {
	paths := map[string][]string{}
	var firsts []TableFile
	for _, entry := range d.options.Tables {
		name := strings.ToLower(entry.Name)
		if paths[name] == nil {
			firsts = append(firsts, entry)
		}
		if !slices.Contains(paths[name], entry.Path) {
			paths[name] = append(paths[name], entry.Path)
		}
	}
	for _, entry := range firsts {
		reading := catalog.Options{Delimiter: entry.Delimiter, Decimal: entry.Decimal, Encoding: entry.Encoding}
		table, err := filetable.Find(entry.Name, paths[strings.ToLower(entry.Name)], reading, d.options.Path != "")
		if err != nil {
			return nil, fmt.Errorf("table %s: %w", entry.Name, err)
		}
		tables = append(tables, table)
	}
	return tables, nil
}

// allowPaths exempts from lockDown the files that are read in place, and not their directories.
func allowPaths(tables []*filetable.Table) string {
	var paths []string
	for _, table := range tables {
		for _, path := range table.Paths() {
			paths = append(paths, quote(path))
		}
	}
	return "SET allowed_paths = [" + strings.Join(paths, ", ") + "]; "
}

func (d *database) loadTables(ctx context.Context, c *conn, tables []*filetable.Table) error {
	if d.isWritable() {
		if err := dropLinks(ctx, c); err != nil {
			return err
		}
	}
	options := d.sessionOptions("")
	options.ReadOnly = false
	loader := emulate.NewSession(c, backend.Client{}, options)
	for _, table := range tables {
		warnings, err := table.Create(ctx, loader, c)
		if err != nil {
			return fmt.Errorf("table %s: %w", table.Name(), err)
		}
		for _, warning := range warnings {
			if d.options.Log != nil {
				d.options.Log.Warn(warning, "table", table.Name())
			}
		}
	}
	return d.checkSpatialTable(ctx, loader)
}

// dropLinks removes the tables that an earlier server read in place. They hold no rows, and their files may have changed.
func dropLinks(ctx context.Context, c *conn) error {
	all, err := c.tables(ctx, "TRUE")
	if err != nil {
		return err
	}
	for _, table := range all {
		if !table.View || table.Recall(table.comment) != nil || table.Origin != translate.OriginParts {
			continue
		}
		if _, err := c.Exec(ctx, "DROP VIEW "+table.SQL); err != nil {
			return err
		}
	}
	return nil
}
