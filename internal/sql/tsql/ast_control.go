package tsql

// Statements that the batch interpreter runs itself.
type (
	// Declare declares scalar variables.
	Declare struct {
		Span
		Variables []*Declaration
	}
	// DeclareTable is DECLARE @name TABLE (...).
	DeclareTable struct {
		Span
		Variable   *Variable
		Definition *TableDefinition
	}
	// SetVariable is SET @name op value.
	SetVariable struct {
		Span
		Variable *Variable
		Op       string // "=", "+=" and so on
		Value    Expr
	}
	// If has a nil Else when there is none.
	If struct {
		Span
		Condition  Expr
		Then, Else Statement
	}
	// While is a WHILE loop.
	While struct {
		Span
		Condition Expr
		Body      Statement
	}
	// Block is BEGIN ... END.
	Block struct {
		Span
		Body []Statement
	}
	// TryCatch is BEGIN TRY ... END CATCH.
	TryCatch struct {
		Span
		Try, Catch []Statement
	}
	// Break is BREAK.
	Break struct{ Span }
	// Continue is CONTINUE.
	Continue struct{ Span }
	// Goto is GOTO.
	Goto struct {
		Span
		Label string
	}
	// Label is the target of a GOTO.
	Label struct {
		Span
		Name string
	}
	// Return has a nil Value when there is none.
	Return struct {
		Span
		Value Expr
	}
	// Print is PRINT.
	Print struct {
		Span
		Value Expr
	}
	// Throw has no Args, or the number, the text and the state.
	Throw struct {
		Span
		Args []Expr
	}
	// RaisError has as Args the text, the severity, the state and the values to substitute.
	RaisError struct {
		Span
		Args    []Expr
		Options []string // "NOWAIT", "LOG" or "SETERROR"
	}
	// WaitFor is WAITFOR DELAY, or WAITFOR TIME when Until is set.
	WaitFor struct {
		Span
		Value Expr
		Until bool
	}
	// ExecString is EXEC (string). With AS or AT it is a RawStatement.
	ExecString struct {
		Span
		Value Expr
	}
)

// Declaration is one variable of a DECLARE. Value is nil when there is none.
type Declaration struct {
	Span
	Variable *Variable
	Type     *TypeName
	Value    Expr
}

func (*Declare) statement()      {}
func (*DeclareTable) statement() {}
func (*SetVariable) statement()  {}
func (*If) statement()           {}
func (*While) statement()        {}
func (*Block) statement()        {}
func (*TryCatch) statement()     {}
func (*Break) statement()        {}
func (*Continue) statement()     {}
func (*Goto) statement()         {}
func (*Label) statement()        {}
func (*Return) statement()       {}
func (*Print) statement()        {}
func (*Throw) statement()        {}
func (*RaisError) statement()    {}
func (*WaitFor) statement()      {}
func (*ExecString) statement()   {}
