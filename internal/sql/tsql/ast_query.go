package tsql

// Query is a query expression. Its span leaves out any parentheses around it.
type Query struct {
	Span
	Body    QueryBody
	OrderBy []*OrderItem
	Offset  Expr
	Fetch   Expr
	For     Span // a FOR XML, JSON or BROWSE clause; empty if none
}

// QueryBody is a *Select, a *SetOp or a *ParenQuery.
type QueryBody interface {
	Node
	queryBody()
}

// Select is one query block, from SELECT to the end of HAVING.
type Select struct {
	Span
	Distinct bool
	Top      *Top
	Items    []*SelectItem
	Into     *Name
	From     []Table
	Where    Expr
	GroupBy  []Expr // ROLLUP(...) and CUBE(...) are Calls; GROUPING SETS is a RawExpr
	// GroupWith is "ROLLUP" or "CUBE" after GROUP BY ... WITH.
	GroupWith string
	Having    Expr
	Windows   Span // a WINDOW clause, which the span takes in; calls that use it are RawExprs
}

// SetOp has Op "UNION", "UNION ALL", "EXCEPT" or "INTERSECT".
type SetOp struct {
	Span
	Op          string
	Left, Right QueryBody
}

// ParenQuery is a query in parentheses, as an operand of a SetOp or a whole statement.
type ParenQuery struct {
	Span
	Query *Query
}

func (*Select) queryBody()     {}
func (*SetOp) queryBody()      {}
func (*ParenQuery) queryBody() {}

// Top is a whole TOP clause. Count leaves out its parentheses.
type Top struct {
	Span
	Count    Expr
	Percent  bool
	WithTies bool
}

// SelectItem is `expr [AS] alias`, `alias = expr` or `@variable op expr`.
type SelectItem struct {
	Span
	Expr     Expr
	Alias    *Ident
	Variable *Variable
	Op       string // "=", "+=" and so on, when Variable is set
}

// OrderItem is one key of an ORDER BY.
type OrderItem struct {
	Span
	Expr       Expr
	Descending bool
}

// CTE is one common table expression.
type CTE struct {
	Span
	Name    *Ident
	Columns []*Ident
	Query   *Query
}

// With is a whole WITH clause.
type With struct {
	Span
	CTEs []*CTE
}

// Table is a source of rows in FROM. Its span takes in its alias and hints.
type Table interface {
	Node
	table()
}

// Alias names a table source and perhaps its columns. Its span takes in AS.
type Alias struct {
	Span
	Name    *Ident
	Columns []*Ident
}

// Tables.
type (
	// NamedTable is a table, view, CTE, #temp table or @table variable.
	NamedTable struct {
		Span
		Name   *Name
		Alias  *Alias
		Hints  Span // WITH (...) or the old (NOLOCK); empty if none
		Sample Span // TABLESAMPLE ...; empty if none
	}
	// FunctionTable is a call of a table function.
	FunctionTable struct {
		Span
		Call  *Call
		Alias *Alias
	}
	// DerivedTable is a query in FROM.
	DerivedTable struct {
		Span
		Query *Query
		Alias *Alias
	}
	// ValuesTable is (VALUES ...) in FROM.
	ValuesTable struct {
		Span
		Rows  [][]Expr
		Alias *Alias
	}
	// Join joins two sources. On is nil for CrossJoin and the applies.
	Join struct {
		Span
		Kind        JoinKind
		Left, Right Table
		On          Expr
	}
	// ParenTable is a join in parentheses.
	ParenTable struct {
		Span
		Inner Table
	}
	// RawTable is a source that we delimit but do not model, such as OPENJSON ... WITH.
	// For PIVOT and UNPIVOT, Input is the source that they work on.
	RawTable struct {
		Span
		Input Table
		Alias *Alias
	}
)

// JoinKind says how a Join combines its sources.
type JoinKind uint8

// The kinds of join.
const (
	InnerJoin JoinKind = iota
	LeftJoin
	RightJoin
	FullJoin
	CrossJoin
	CrossApply
	OuterApply
)

func (*NamedTable) table()    {}
func (*FunctionTable) table() {}
func (*DerivedTable) table()  {}
func (*ValuesTable) table()   {}
func (*Join) table()          {}
func (*ParenTable) table()    {}
func (*RawTable) table()      {}
