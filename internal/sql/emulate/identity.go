package emulate

import (
	"regexp"
	"strings"

	"github.com/photozsql/photozsql/internal/sql/translate"
	"github.com/photozsql/photozsql/internal/sql/tsql"
	"github.com/photozsql/photozsql/tds/sqltype"
)

var identityInsertPattern = regexp.MustCompile(`(?is)IDENTITY_INSERT(.*)(ON|OFF)$`)

// setIdentityInsert runs SET IDENTITY_INSERT, which can be on for one table at a time.
func (r *request) setIdentityInsert(n *tsql.RawStatement) error {
	parts := identityInsertPattern.FindStringSubmatch(n.Text(r.source))
	name, err := parseName(parts[1])
	if err != nil {
		return err
	}
	table, err := r.lookUp(name)
	if err != nil {
		return err
	}
	if table == nil {
		return sqltype.Errorf(sqltype.NumberInvalidObject, "Invalid object name '%s'.", translate.Dotted(name))
	}
	if _, ok := table.IdentityColumn(); !ok {
		return sqltype.Errorf(sqltype.NumberNoIdentityColumn,
			"Table '%s' does not have the identity property. Cannot perform SET operation.", table.Name)
	}
	on := strings.EqualFold(parts[2], "ON")
	switch current := r.identityInsert; {
	case on && current != nil && current.SQL != table.SQL:
		return sqltype.Errorf(sqltype.NumberIdentityInsertAlreadyOn,
			"IDENTITY_INSERT is already ON for table '%s'. Cannot perform SET operation for table '%s'.", current.Name, table.Name)
	case on:
		r.identityInsert = table
	case r.InsertsIdentity(table):
		r.identityInsert = nil
	}
	return nil
}

// InsertsIdentity implements translate.Session.
func (s *Session) InsertsIdentity(table *translate.Table) bool {
	return s.identityInsert != nil && s.identityInsert.SQL == table.SQL
}
