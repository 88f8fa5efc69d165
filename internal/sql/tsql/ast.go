package tsql

import "github.com/photozsql/photozsql/tds/sqltype"

// Span is the bytes of the source that a node covers, without the white space,
// comments or semicolon around it. Only MERGE, which needs it, takes in its semicolon.
type Span struct{ Start, End int }

// Pos returns the span itself, so that embedding a Span makes a Node.
func (s Span) Pos() Span { return s }

// Text returns the span's part of source.
func (s Span) Text(source string) string { return source[s.Start:s.End] }

// Contains reports whether other lies within s.
func (s Span) Contains(other Span) bool { return s.Start <= other.Start && other.End <= s.End }

// Node is any part of the syntax tree. Nodes are always pointers.
type Node interface{ Pos() Span }

// Ident is an identifier, with its brackets or quotes removed.
type Ident struct {
	Span
	Name   string
	Quoted bool
}

// Name is a dotted name. An omitted part, as in db..t, has an empty Name.
type Name struct {
	Span
	Parts []Ident
}

// Last returns the name's final part.
func (n *Name) Last() string { return n.Parts[len(n.Parts)-1].Name }

// TypeName is a type as written.
type TypeName struct {
	Span
	Type sqltype.Type // Kind is Unknown for an alias or user type
}

// Expr is a scalar expression or a condition.
type Expr interface {
	Node
	expr()
}

// Expressions.
type (
	// Literal is a number, string, binary constant or NULL, typed as SQL Server types it.
	Literal struct {
		Span
		Value sqltype.Value
	}
	// ColumnRef is a column, perhaps qualified. A date part, as in DATEADD(day, ...), is one too.
	ColumnRef struct {
		Span
		Name *Name
	}
	// Variable is @name or @@name.
	Variable struct {
		Span
		Name string
	}
	// Star is * or t.* in a select list, and the * of COUNT(*).
	Star struct {
		Span
		Qualifier *Name
	}
	// Unary has Op "+", "-", "~" or "NOT".
	Unary struct {
		Span
		Op      string
		Operand Expr
	}
	// Binary has Op + - * / % & | ^ = <> < <= > >= AND OR, "IS DISTINCT FROM" or
	// "IS NOT DISTINCT FROM"; != !< and !> are normalised to these.
	Binary struct {
		Span
		Op          string
		Left, Right Expr
	}
	// Paren is a parenthesised expression.
	Paren struct {
		Span
		Inner Expr
	}
	// Call is a function call. CURRENT_TIMESTAMP and its kind are calls with no arguments.
	Call struct {
		Span
		Name        *Name
		Args        []Expr
		Distinct    bool
		WithinGroup []*OrderItem
		Over        *Window
	}
	// Cast is CAST, CONVERT, TRY_CAST or TRY_CONVERT.
	Cast struct {
		Span
		Operand Expr
		To      *TypeName
		Style   Expr
		Try     bool
	}
	// Case is a simple CASE, or a searched one when Operand is nil.
	Case struct {
		Span
		Operand Expr
		Whens   []*When
		Else    Expr
	}
	// Between is [NOT] BETWEEN.
	Between struct {
		Span
		Operand, Low, High Expr
		Not                bool
	}
	// In is [NOT] IN, with a List or a Query.
	In struct {
		Span
		Operand Expr
		List    []Expr
		Query   *Query
		Not     bool
	}
	// Like is [NOT] LIKE.
	Like struct {
		Span
		Operand, Pattern, Escape Expr
		Not                      bool
	}
	// IsNull is IS [NOT] NULL.
	IsNull struct {
		Span
		Operand Expr
		Not     bool
	}
	// Exists is EXISTS (query).
	Exists struct {
		Span
		Query *Query
	}
	// Subquery is a scalar subquery; its span takes in the parentheses.
	Subquery struct {
		Span
		Query *Query
	}
	// Quantified is a comparison with ANY, SOME or ALL of a query.
	Quantified struct {
		Span
		Operand Expr
		Op      string
		All     bool
		Query   *Query
	}
	// Collate is expr COLLATE name.
	Collate struct {
		Span
		Operand   Expr
		Collation string
	}
	// Default is the keyword DEFAULT where a value may stand.
	Default struct{ Span }
	// RawExpr is an expression that we delimit but do not model. Parts are the
	// expressions that could be recognised within it.
	RawExpr struct {
		Span
		Parts []Expr
	}
)

// When is one branch of a CASE.
type When struct {
	Span
	Condition, Result Expr
}

// Window is an OVER clause.
type Window struct {
	Span
	PartitionBy []Expr
	OrderBy     []*OrderItem
	Frame       string // upper case with single spaces, such as "ROWS BETWEEN 1 PRECEDING AND CURRENT ROW"
}

func (*Literal) expr()    {}
func (*ColumnRef) expr()  {}
func (*Variable) expr()   {}
func (*Star) expr()       {}
func (*Unary) expr()      {}
func (*Binary) expr()     {}
func (*Paren) expr()      {}
func (*Call) expr()       {}
func (*Cast) expr()       {}
func (*Case) expr()       {}
func (*Between) expr()    {}
func (*In) expr()         {}
func (*Like) expr()       {}
func (*IsNull) expr()     {}
func (*Exists) expr()     {}
func (*Subquery) expr()   {}
func (*Quantified) expr() {}
func (*Collate) expr()    {}
func (*Default) expr()    {}
func (*RawExpr) expr()    {}
