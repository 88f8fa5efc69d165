package views

import (
	"slices"

	"github.com/photozsql/photozsql/internal/sql/tsql"
	"github.com/photozsql/photozsql/tds/sqltype"
)

// Action is what a statement does to views.
type Action string

// The actions, as SQL spells them.
const (
	Create        Action = "CREATE"
	CreateOrAlter Action = "CREATE OR ALTER"
	Alter         Action = "ALTER"
	Drop          Action = "DROP"
	DropIfExists  Action = "DROP IF EXISTS"
)

// Change is a statement that creates, alters or drops views of ours.
type Change struct {
	Action Action
	Kind   Kind
	Names  []string // without database or schema
	view   *View    // nil in a DROP
}

// ParseChange returns nil for any other statement, including one about the database's own views.
func (c *Catalog) ParseChange(sql string) (*Change, error) {
	lexer := tsql.NewLexer(sql)
	first, _ := lexer.Next()
	if !tsql.HasWord(first.Text(sql), "CREATE", "ALTER", "DROP") {
		return nil, nil
	}
	tokens, err := tsql.Tokens(sql)
	if err != nil {
		return nil, err
	}
	r := &reader{sql: sql, tokens: tokens}
	change := r.verb()
	switch {
	case change == nil:
		return nil, nil
	case change.Action == Drop || change.Action == DropIfExists:
		return c.parseDrop(r, change)
	}
	name := r.name()
	if !c.isOurs(name) {
		return nil, nil
	}
	change.Names = []string{name[2].Name}
	change.view = &View{Name: name[2].Name, Kind: change.Kind, afterName: sql[name[2].End:]}
	return change, r.definition(change.view)
}

func (c *Catalog) parseDrop(r *reader, change *Change) (*Change, error) {
	others := false
	for more := true; more; more = r.accept(",") {
		name := r.name()
		if c.isOurs(name) {
			change.Names = append(change.Names, name[2].Name)
		} else {
			others = true
		}
	}
	switch {
	case change.Names == nil:
		return nil, nil
	case others:
		return nil, unsupported("One DROP cannot name objects of both the proxy and the database. Write two.")
	case len(r.tokens) > 0:
		return nil, r.expected("the end of the statement")
	}
	return change, nil
}

// reader takes the tokens of a definition's header, which the parser does not model.
type reader struct {
	sql    string
	tokens []tsql.Token
}

func (r *reader) accept(words ...string) bool {
	if len(r.tokens) < len(words) || !slices.EqualFunc(r.tokens[:len(words)], words, tsql.Token.Is) {
		return false
	}
	r.tokens = r.tokens[len(words):]
	return true
}

func (r *reader) expected(what string) error {
	near := "the end"
	if len(r.tokens) > 0 {
		near = "'" + r.tokens[0].Text + "'"
	}
	return sqltype.Errorf(sqltype.NumberIncorrectSyntax, "Incorrect syntax near %.130s: the proxy expects %s.", near, what)
}

func (r *reader) verb() *Change {
	change := &Change{}
	switch {
	case r.accept("CREATE", "OR", "ALTER"):
		change.Action = CreateOrAlter
	case r.accept("CREATE"):
		change.Action = Create
	case r.accept("ALTER"):
		change.Action = Alter
	case r.accept("DROP"):
		change.Action = Drop
	}
	switch {
	case r.accept("VIEW"):
		change.Kind = KindView
	case r.accept("FUNCTION"):
		change.Kind = KindFunction
	default:
		return nil
	}
	if change.Action == Drop && r.accept("IF", "EXISTS") {
		change.Action = DropIfExists
	}
	return change
}

func (r *reader) atIdentifier() bool {
	return len(r.tokens) > 0 && (r.tokens[0].Kind == tsql.Word || r.tokens[0].Kind == tsql.QuotedName)
}

func (r *reader) identifier() tsql.Ident {
	token := r.tokens[0]
	r.tokens = r.tokens[1:]
	return tsql.Ident{Span: token.Span, Name: token.Text}
}

// name returns the parts of a dotted name, or nil if none is next.
func (r *reader) name() (parts []tsql.Ident) {
	for r.atIdentifier() {
		parts = append(parts, r.identifier())
		if !r.accept(".") {
			return parts
		}
		if r.accept(".") {
			parts = append(parts, tsql.Ident{})
		}
	}
	return nil
}

func (r *reader) definition(v *View) error {
	header := r.viewHeader
	if v.Kind == KindFunction {
		header = r.functionHeader
	}
	if err := header(v); err != nil {
		return err
	}
	if len(r.tokens) == 0 {
		return r.expected("a SELECT")
	}
	return v.setBody(r.sql[r.tokens[0].Start:])
}

func (r *reader) viewHeader(v *View) error {
	if r.accept("(") {
		for more := true; more; more = r.accept(",") {
			if !r.atIdentifier() {
				return r.expected("a column's name")
			}
			v.columns = append(v.columns, r.identifier().Name)
		}
		if !r.accept(")") {
			return r.expected("')'")
		}
	}
	if !r.accept("AS") {
		return r.expected("AS, with no options")
	}
	return nil
}

func (r *reader) functionHeader(v *View) (err error) {
	const form = "(parameters) RETURNS TABLE AS RETURN SELECT ..., since it holds only inline table functions"
	end := slices.IndexFunc(r.tokens, func(t tsql.Token) bool { return t.Is("RETURNS") })
	if end < 2 || !r.tokens[0].Is("(") || !r.tokens[end-1].Is(")") {
		return r.expected(form)
	}
	v.parameterList = tsql.Compact(r.sql[r.tokens[0].End:r.tokens[end-1].Start])
	v.parameters, err = tsql.ParseParameters(v.parameterList)
	if err != nil {
		return err
	}
	r.tokens = r.tokens[end+1:]
	if !r.accept("TABLE", "AS", "RETURN") && !r.accept("TABLE", "RETURN") {
		return r.expected(form)
	}
	return v.checkParameters()
}
