// Package translate turns T-SQL statements into SQL for the PostgreSQL family.
//
// It resolves every name and infers every type itself, and spells out each
// conversion, so the database is never left to apply rules of its own. No text
// of the user's is copied through: names come from the catalogue, and constants
// are written afresh. What has no faithful translation is an error.
//
// The SQL is self-contained. It needs no function or type installed, and so also
// runs on a read-only standby.
package translate

import (
	"fmt"
	"strings"

	"github.com/photozsql/photozsql/internal/sql/tsql"
	"github.com/photozsql/photozsql/tds/sqltype"
)

// Session is what a translation needs to know of its surroundings.
type Session interface {
	// Find returns a table or view, or nil if there is none.
	Find(name *tsql.Name) (*Table, error)
	// Place returns, with no columns, the table that creating name would make.
	Place(name *tsql.Name) (*Table, error)
	// SpatialTable returns the table that a spatial function searches, or nil if it has no such schema or database.
	SpatialTable(function *tsql.Name) (*Table, error)
	// InsertsIdentity reports whether SET IDENTITY_INSERT is on for the table.
	InsertsIdentity(table *Table) bool
	// Variable returns the value of @name or @@name.
	Variable(name string) (sqltype.Value, bool)
	// Function answers a call, such as DB_NAME(), whose arguments are constant and
	// whose result only the session knows. The name is in upper case.
	Function(name string, args []sqltype.Value) (result sqltype.Value, known bool, err error)
}

// Verb says what a statement does.
type Verb uint8

// The verbs.
const (
	Select Verb = iota
	Assign      // SELECT @variable = ...
	SelectInto
	Insert
	Update
	Delete
	Define // DDL and TRUNCATE
)

// Statement is a translated statement. Its parts run in order, whole or not at all.
type Statement struct {
	Verb Verb
	// Setup are statements that return nothing.
	Setup []string
	// SQL reads or writes the rows. It is empty for Define.
	SQL string
	// Columns describe the rows that SQL returns, if it returns any.
	Columns []Column
	// Identity is set when the last of Columns is only there to report new identity values.
	Identity bool
	// Assignments say what to do with each row of an Assign.
	Assignments []Assignment
	// Constant is the result of Evaluate, when it is known without running SQL.
	Constant *sqltype.Value

	Target  *Table   // the table written or, as it will then be, defined
	Dropped []*Table // the tables removed
}

// binder holds the state of one translation. Its methods report an error by
// panicking with a failure, which keeps the many small rules readable.
type binder struct {
	*Dialect
	session   Session
	ctes      []*commonTable
	aliases   int
	depth     int // of the expression being translated
	selects   int
	groupings int // nested within the current query
	sharings  int // that are being built, one within another
	// inDefault is set for a column's default, which can hold no let.
	inDefault bool
	// maxSize bounds an expression's SQL.
	maxSize int
	spent   int // bytes of SQL made, counting each level of nesting
	// stored is set for SQL that outlives the session: views and defaults.
	stored       bool
	maxRecursion int64
	source       string
	// arguments are those of the function whose definition is being translated.
	arguments map[string]expr
}

type failure struct{ err error }

// Translate translates a statement that was parsed from source. Its errors are
// the session's, or a *sqltype.Message.
func (d *Dialect) Translate(statement tsql.Statement, source string, session Session) (*Statement, error) {
	if err := checkLength(statement.Pos().Text(source)); err != nil {
		return nil, err
	}
	return d.bind(source, session, func(b *binder) *Statement {
		translated := b.statement(statement)
		b.spend(len(translated.SQL))
		b.checkCopies(translated.SQL)
		b.checkCopies(strings.Join(translated.Setup, ""))
		return translated
	})
}

func (d *Dialect) bind(source string, session Session, run func(*binder) *Statement) (result *Statement, err error) {
	defer func() {
		switch r := recover().(type) {
		case nil:
		case failure:
			err = r.err
		default:
			panic(r)
		}
	}()
	result = run(&binder{
		Dialect: d, session: session, source: source,
		maxSize: baseMaxSize + 32*len(source), maxRecursion: defaultMaxRecursion,
	})
	result.shareAllowance()
	return result, nil
}

func (b *binder) statement(statement tsql.Statement) *Statement {
	switch s := statement.(type) {
	case *tsql.SelectStatement:
		return b.selectStatement(s)
	case *tsql.Insert:
		return b.insert(s)
	case *tsql.Update:
		return b.update(s)
	case *tsql.Delete:
		return b.delete(s)
	case *tsql.CreateTable:
		return b.createTable(s)
	case *tsql.AlterTable:
		return b.alterTable(s)
	case *tsql.CreateIndex:
		return b.createIndex(s)
	case *tsql.CreateView:
		return b.createView(s)
	case *tsql.CreateSchema:
		return &Statement{Verb: Define, Setup: []string{"CREATE SCHEMA " + b.newName(s.Name.Name)}}
	case *tsql.Drop:
		return b.drop(s)
	case *tsql.Truncate:
		return b.truncateTable(s)
	case *tsql.RawStatement:
		panic(b.unsupported("This form of " + s.Verb))
	}
	panic(b.unsupported(b.excerpt(statement)))
}

func errorf(number int32, format string, args ...any) failure {
	return failure{sqltype.Errorf(number, format, args...)}
}

// Unsupported is the error for valid T-SQL that cannot be run faithfully.
func (d *Dialect) Unsupported(construct string) *sqltype.Message {
	return sqltype.Errorf(sqltype.NumberUnsupported, "%s is not supported by the %s back end.", construct, d.Name)
}

func (b *binder) unsupported(construct string) failure { return failure{b.Unsupported(construct)} }

// excerpt quotes the start of a node, for a message.
func (b *binder) excerpt(node tsql.Node) string {
	const longest = 60
	text := []rune(strings.Join(strings.Fields(node.Pos().Text(b.source)), " "))
	if len(text) > longest {
		text = append(text[:longest], []rune("...")...)
	}
	return "'" + string(text) + "'"
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(failure{err})
	}
	return value
}

// alias returns a name that nothing else in the statement has.
func (b *binder) alias() string {
	b.aliases++
	return fmt.Sprintf("_t%d", b.aliases)
}

// within translates other T-SQL text than the statement's own.
func (b *binder) within(source string, translate func()) {
	outer := *b
	b.source = source
	b.ctes = nil
	translate()
	b.source = outer.source
	b.ctes = outer.ctes
	b.arguments = outer.arguments
}

// fill replaces $1 to $9 in a template. It never looks inside the arguments.
func fill(template string, args ...string) string {
	var out strings.Builder
	for i := 0; i < len(template); i++ {
		if template[i] == '$' && i+1 < len(template) && template[i+1] >= '1' && template[i+1] <= '9' {
			i++
			out.WriteString(args[template[i]-'1'])
			continue
		}
		out.WriteByte(template[i])
	}
	return out.String()
}

func mapped[T, U any](items []T, f func(T) U) []U {
	out := make([]U, len(items))
	for i, item := range items {
		out[i] = f(item)
	}
	return out
}

func list(items []string) string { return strings.Join(items, ", ") }

// clause returns " KEYWORD body", or nothing for an empty body.
func clause(keyword, body string) string {
	if body == "" {
		return ""
	}
	return " " + keyword + " " + body
}

func present(span tsql.Span) bool { return span.End > span.Start }

// Dotted spells a name as SQL Server's messages do.
func Dotted(name *tsql.Name) string {
	return strings.Join(mapped(name.Parts, func(part tsql.Ident) string { return part.Name }), ".")
}
