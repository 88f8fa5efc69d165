package plan

import (
	"strings"

	"github.com/photozsql/photozsql/tds/sqltype"
)

// lostParameter is what PostgreSQL's tds_fdw 2.0 sends in place of a value that is known only at run time.
const lostParameter = "(CAST((SELECT CAST(null as "

// refuseLostParameter keeps such a condition from silently matching no galaxy.
func refuseLostParameter(sql string) error {
	if !strings.Contains(sql, lostParameter) {
		return nil
	}
	return sqltype.Errorf(sqltype.NumberUnsupported, "tds_fdw sent NULL in place of a value from a subquery, an outer query or a "+
		"prepared statement. Compare the foreign table's columns with constants, or write a JOIN.")
}
