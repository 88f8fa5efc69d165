package tsql

// Statements that define objects or change the session. Forms of them that these
// fields cannot hold are RawStatements.
type (
	// CreateTable is CREATE TABLE.
	CreateTable struct {
		Span
		Name       *Name
		Definition *TableDefinition
	}
	// AlterTable is ALTER TABLE ... ADD or DROP COLUMN.
	AlterTable struct {
		Span
		Name *Name
		Add  *TableDefinition
		Drop []*Ident
	}
	// CreateIndex is CREATE INDEX.
	CreateIndex struct {
		Span
		Name    *Ident
		Table   *Name
		Columns []*Ident
		Unique  bool
	}
	// CreateView is CREATE [OR ALTER] VIEW.
	CreateView struct {
		Span
		Name    *Name
		Columns []*Ident
		With    *With
		Query   *Query
		OrAlter bool
	}
	// CreateSchema is CREATE SCHEMA.
	CreateSchema struct {
		Span
		Name *Ident
	}
	// Drop has Object "TABLE", "VIEW" or "SCHEMA".
	Drop struct {
		Span
		Object   string
		IfExists bool
		Names    []*Name
	}
	// Truncate is TRUNCATE TABLE.
	Truncate struct {
		Span
		Name *Name
	}
	// InsertBulk announces a TDS bulk load.
	InsertBulk struct {
		Span
		Table   *Name
		Columns []*ColumnDefinition
		Options Span // WITH (...); empty if none
	}
	// Use is USE.
	Use struct {
		Span
		Database *Ident
	}
	// SetOption is SET A, B ON, SET TEXTSIZE 4096 and the like. Options are in upper
	// case, as "TRANSACTION ISOLATION LEVEL" or "STATISTICS IO"; so are keyword values.
	SetOption struct {
		Span
		Options []string
		Value   string
	}
	// Transaction has Action "BEGIN", "COMMIT", "ROLLBACK" or "SAVE".
	Transaction struct {
		Span
		Action string
		Name   string
	}
	// Exec calls a procedure. Arguments with no name are positional.
	Exec struct {
		Span
		Status    *Variable // EXEC @status = ...
		Procedure *Name
		Args      []*ExecArg
	}
)

// TableDefinition is the columns and constraints of a table. Its span takes in any parentheses.
type TableDefinition struct {
	Span
	Columns []*ColumnDefinition
	Keys    []*Key
	// Unmodelled are the parts, such as CHECK and FOREIGN KEY, that no other field holds.
	Unmodelled []Span
}

// ColumnDefinition is one column of a table.
type ColumnDefinition struct {
	Span
	Name     *Ident
	Type     *TypeName
	NotNull  bool
	Default  Expr
	Identity *Identity
	// Collation is empty if none is given.
	Collation string
}

// Identity is a column's IDENTITY property.
type Identity struct{ Seed, Increment int64 }

// Key is a PRIMARY KEY or UNIQUE constraint, whether written on a column or on the table.
type Key struct {
	Span
	Primary bool
	Columns []*Ident
}

// ExecArg is one argument of a procedure. A bare word is a string Literal.
type ExecArg struct {
	Span
	Name   string // with its @
	Value  Expr
	Output bool
}

func (*CreateTable) statement()  {}
func (*AlterTable) statement()   {}
func (*CreateIndex) statement()  {}
func (*CreateView) statement()   {}
func (*CreateSchema) statement() {}
func (*Drop) statement()         {}
func (*Truncate) statement()     {}
func (*InsertBulk) statement()   {}
func (*Use) statement()          {}
func (*SetOption) statement()    {}
func (*Transaction) statement()  {}
func (*Exec) statement()         {}
