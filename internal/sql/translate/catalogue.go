package translate

import "github.com/photozsql/photozsql/internal/sql/tsql"

// catalogueFunctions are defined in T-SQL, on the system views. Their arguments are @1, @2, ...
var catalogueFunctions = map[string]string{
	"SCHEMA_NAME":        "(SELECT name FROM sys.schemas WHERE schema_id = @1)",
	"SCHEMA_ID":          "(SELECT schema_id FROM sys.schemas WHERE name = @1)",
	"TYPE_NAME":          "(SELECT name FROM sys.types WHERE user_type_id = @1)",
	"TYPE_ID":            "(SELECT user_type_id FROM sys.types WHERE name = @1)",
	"OBJECT_NAME":        "(SELECT name FROM sys.objects WHERE object_id = @1)",
	"OBJECT_SCHEMA_NAME": "(SELECT s.name FROM sys.objects o JOIN sys.schemas s ON s.schema_id = o.schema_id WHERE o.object_id = @1)",
	"OBJECT_ID": `(SELECT o.object_id FROM sys.objects o JOIN sys.schemas s ON s.schema_id = o.schema_id
		WHERE REPLACE(REPLACE(@1, '[', ''), ']', '') IN
		(s.name + '.' + o.name, DB_NAME() + '.' + s.name + '.' + o.name, IIF(s.name = SCHEMA_NAME(), o.name, NULL)))`,
	"COLUMNPROPERTY": `(SELECT CAST(CASE @3 WHEN 'IsIdentity' THEN is_identity WHEN 'IsComputed' THEN is_computed
		WHEN 'AllowsNull' THEN is_nullable WHEN 'ColumnId' THEN column_id END AS int) FROM sys.columns WHERE object_id = @1 AND name = @2)`,
	"OBJECTPROPERTY":   objectProperty,
	"OBJECTPROPERTYEX": objectProperty,
	"HAS_DBACCESS":     "IIF(@1 IN (DB_NAME(), 'master', 'tempdb'), 1, NULL)",
	"IS_SRVROLEMEMBER": "IIF(@1 = 'public', 1, 0)",
	"IS_MEMBER":        "IIF(@1 = 'public', 1, 0)",
	"HAS_PERMS_BY_NAME": `CASE WHEN @3 IN ('SELECT', 'CONNECT', 'CONNECT SQL', 'VIEW DEFINITION', 'VIEW ANY DATABASE', 'ANY') THEN 1
		WHEN @3 IN ('INSERT', 'UPDATE', 'DELETE', 'ALTER', 'CREATE TABLE', 'CREATE VIEW', 'CREATE SCHEMA')
			AND DATABASEPROPERTYEX(DB_NAME(), 'Updateability') = 'READ_WRITE' THEN 1 ELSE 0 END`,
}

const objectProperty = `(SELECT CASE @2 WHEN 'IsTable' THEN IIF(type = 'U', 1, 0) WHEN 'IsUserTable' THEN IIF(type = 'U', 1, 0)
	WHEN 'IsView' THEN IIF(type = 'V', 1, 0) WHEN 'IsMSShipped' THEN 0 WHEN 'IsSystemTable' THEN 0 WHEN 'IsProcedure' THEN 0
	WHEN 'SchemaId' THEN schema_id WHEN 'OwnerId' THEN 1
	WHEN 'TableHasIdentity' THEN IIF(object_id IN (SELECT object_id FROM sys.identity_columns), 1, 0)
	WHEN 'TableHasPrimaryKey' THEN IIF(object_id IN (SELECT object_id FROM sys.indexes WHERE is_primary_key = 1), 1, 0) END
	FROM sys.objects WHERE object_id = @1)`

// expandDefinition translates a function that is defined in T-SQL.
func (b *binder) expandDefinition(definition string, args []expr) (e expr) {
	b.within(definition, func() {
		b.arguments = map[string]expr{}
		for i, arg := range args {
			b.arguments["@"+itoa(i+1)] = arg
		}
		e = b.scalar(must(tsql.ParseExpr(definition)), &scope{})
	})
	return e
}
