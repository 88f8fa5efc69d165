package plan

import (
	"fmt"
	"slices"
	"strings"

	"github.com/photozsql/photozsql/tds"
	"github.com/photozsql/photozsql/tds/sqltype"
)

// SQL Server 2012 allows a key 16 columns and 900 bytes. The row number, and the number of a copy's row, are part of ours.
const (
	maxKeyColumns = 16 - 2
	maxKeyBytes   = 900 - 2*8
)

// index speeds up a correlated lookup in a temp table, and returns the table to read from now on.
func (r *run) index(table string, keys ...string) (string, error) {
	if r.onSQLServer {
		transactions, err := r.askNumber("SELECT @@TRANCOUNT")
		if err != nil {
			return "", err
		}
		if transactions > 0 {
			return r.indexedCopy(table, keys)
		}
	}
	_, err := r.fetch("index", fmt.Sprintf("CREATE INDEX %s ON %s (%s)", r.newName("index"), table, strings.Join(keys, ", ")))
	return table, err
}

// indexedCopy declares the index with a new table, since a SNAPSHOT transaction allows no CREATE INDEX.
func (r *run) indexedCopy(table string, keys []string) (string, error) {
	described, err := r.fetch("describe", "SELECT TOP 0 * FROM "+table)
	if err != nil {
		return "", err
	}
	// The protocol does not name collations, so such a table is left to SQL Server's own index spools.
	if slices.ContainsFunc(described.Header, keepsUsersType) {
		return table, nil
	}
	copied := r.newTemp("result")
	create := fmt.Sprintf("CREATE TABLE %s (%s, _pz_copy bigint NOT NULL, UNIQUE CLUSTERED (%s, _pz_copy))",
		copied, r.definitions(described.Header), strings.Join(keys, ", "))
	if _, err := r.fetch("create", create); err != nil {
		return "", err
	}
	_, err = r.fetch("index", fmt.Sprintf("INSERT %s SELECT *, ROW_NUMBER() OVER (ORDER BY (SELECT NULL)) FROM %s", copied, table))
	return copied, err
}

// keepsUsersType reports whether a staged column has more to its type than a declaration of ours would say.
func keepsUsersType(column tds.Column) bool {
	kind := column.Type().Kind
	return kind == sqltype.UDT || kind.IsString() && strings.HasPrefix(column.Name, "_pz_c")
}
