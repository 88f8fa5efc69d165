package tsql

// Statement is one statement of a batch.
type Statement interface {
	Node
	statement()
}

// Statements that read and write rows. Option is an OPTION (...) clause and
// Output an OUTPUT clause; each is empty if there is none.
type (
	// SelectStatement is a query as a statement.
	SelectStatement struct {
		Span
		With   *With
		Query  *Query
		Option Span
	}
	// Insert takes its rows from Rows, Query or Exec; with none it is DEFAULT VALUES.
	Insert struct {
		Span
		With    *With
		Top     *Top
		Target  *NamedTable
		Columns []*Ident
		Output  Span
		Rows    [][]Expr
		Query   *Query
		Exec    Statement
		Option  Span
	}
	// Update is UPDATE, whose Target may name an alias in From.
	Update struct {
		Span
		With   *With
		Top    *Top
		Target *NamedTable
		Set    []*Assignment
		Output Span
		From   []Table
		Where  Expr
		Option Span
	}
	// Delete is DELETE, whose Target may name an alias in From.
	Delete struct {
		Span
		With   *With
		Top    *Top
		Target *NamedTable
		Output Span
		From   []Table
		Where  Expr
		Option Span
	}
	// RawStatement is a statement that we delimit but do not model.
	RawStatement struct {
		Span
		Verb string // its leading keywords in upper case, such as "MERGE" or "CREATE PROCEDURE"
	}
)

// Assignment is one item of UPDATE's SET. It sets a Column, a Variable or both.
type Assignment struct {
	Span
	Column   *Name
	Variable *Variable
	Op       string // "=", "+=" and so on
	Value    Expr
}

func (*SelectStatement) statement() {}
func (*Insert) statement()          {}
func (*Update) statement()          {}
func (*Delete) statement()          {}
func (*RawStatement) statement()    {}
