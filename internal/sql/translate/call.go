package translate

import (
	"maps"
	"slices"
	"strings"

	"github.com/photozsql/photozsql/internal/sql/tsql"
	"github.com/photozsql/photozsql/tds/sqltype"
)

// function is a built-in scalar function.
type function struct {
	fewest, most int // arguments
	translate    func(b *binder, args []expr) expr
}

const manyArguments = 254

var functions = func() map[string]function {
	all := map[string]function{
		"ISNULL":   {2, 2, (*binder).isNull},
		"COALESCE": {2, manyArguments, func(b *binder, args []expr) expr { return b.coalesce(b.unify(args)) }},
		"GREATEST": {1, manyArguments, variadic("greatest")},
		"LEAST":    {1, manyArguments, variadic("least")},
		"NULLIF":   {2, 2, (*binder).nullIf},
		"CHOOSE":   {2, manyArguments, (*binder).chooseByIndex},
		"NEWID":    {0, 0, func(b *binder, _ []expr) expr { return expr{sql: b.newID, typ: typeGUID} }},
		"CHECKSUM": {1, manyArguments, (*binder).checksum},
	}
	maps.Copy(all, mathFunctions)
	maps.Copy(all, stringFunctions)
	maps.Copy(all, dateFunctions)
	return all
}()

// Signature describes a scalar function's arguments, after any date part.
type Signature struct {
	Name         string
	Fewest, Most int
	DatePart     bool
}

// Signatures lists the scalar functions that become the database's own, by name.
func Signatures() []Signature {
	var all []Signature
	for name, f := range functions {
		all = append(all, Signature{name, f.fewest, f.most, false})
	}
	for name, f := range datePartFunctions {
		all = append(all, Signature{name, f.arguments - 1, f.arguments - 1, true})
	}
	slices.SortFunc(all, func(a, b Signature) int { return strings.Compare(a.Name, b.Name) })
	return all
}

func checkArgumentCount(name string, count, fewest, most int) {
	switch {
	case count >= fewest && count <= most:
	case fewest == most:
		panic(errorf(sqltype.NumberWrongArgumentCount, "The %s function requires %d argument(s).", name, most))
	default:
		panic(errorf(sqltype.NumberArgumentCountOutOfRange, "The %s function requires %d to %d arguments.", name, fewest, most))
	}
}

func (b *binder) call(call *tsql.Call, s *scope) expr {
	name := builtinName(call)
	switch {
	case isDistanceCall(call):
		return b.distanceCall(call, s)
	case name == "":
		panic(errorf(sqltype.NumberUnknownFunction,
			"Cannot find the user-defined function or aggregate \"%s\". The %s back end has only dbo.%s.", Dotted(call.Name), b.Name, distanceSignature.name))
	case call.Over != nil:
		return b.windowFunction(name, call, s)
	case isAggregate(call):
		return b.groupAggregate(name, call, s)
	case call.Distinct || len(call.WithinGroup) > 0:
		panic(errorf(sqltype.NumberUnknownBuiltIn, "'%s' is not a recognized aggregate function.", call.Name.Last()))
	case name == "IIF":
		checkArgumentCount(name, len(call.Args), 3, 3)
		return b.choose([]string{b.condition(call.Args[0], s)}, b.scalars(call.Args[1:], s))
	}
	if f, ok := datePartFunctions[name]; ok {
		checkArgumentCount(name, len(call.Args), f.arguments, f.arguments)
		part := b.datePart(call.Args[0], name)
		return b.sharing(b.scalars(call.Args[1:], s), func(args []expr) expr { return f.translate(b, part, args) })
	}
	args := b.scalars(call.Args, s)
	if e, ok := b.sessionFunction(name, args); ok {
		return e
	}
	if f, ok := functions[name]; ok {
		checkArgumentCount(name, len(args), f.fewest, f.most)
		if copiesArguments(name, args) {
			args = b.copied(args)
		}
		return b.sharing(args, func(args []expr) expr { return f.translate(b, args) }).collatedAs(args...)
	}
	if definition, ok := catalogueFunctions[name]; ok && len(args) > 0 {
		return b.expandDefinition(definition, args)
	}
	panic(errorf(sqltype.NumberUnknownBuiltIn,
		"'%s' is not a built-in function that the %s back end recognizes.", call.Name.Last(), b.Name))
}

func (b *binder) sessionFunction(name string, args []expr) (expr, bool) {
	if b.stored || slices.ContainsFunc(args, func(e expr) bool { return e.value == nil }) {
		return expr{}, false
	}
	v, known, err := b.session.Function(name, mapped(args, func(e expr) sqltype.Value { return *e.value }))
	if !must(known, err) {
		return expr{}, false
	}
	return b.constant(v), true
}

func variadic(name string) func(*binder, []expr) expr {
	return func(b *binder, args []expr) expr {
		args = b.unify(args)
		if args[0].typ.Kind.IsString() {
			panic(b.unsupported("GREATEST or LEAST of text"))
		}
		return expr{sql: name + "(" + list(sqlOf(args)) + ")", typ: args[0].typ}
	}
}

func (b *binder) isNull(args []expr) expr {
	e := b.typeNull(args[0], args[1])
	replacement := b.implicit(args[1], e.typ)
	if e.value != nil && !e.value.Null {
		return b.constant(*e.value)
	}
	return b.coalesce([]expr{e, replacement})
}

// coalesce takes arguments of one type. Where DuckDB finds a part twice within COALESCE, it computes it
// even for rows that do not reach it. So an argument that may fail there is put in a CASE.
func (b *binder) coalesce(args []expr) expr {
	mayFail := func(e expr) bool {
		return e.value == nil && (strings.Contains(e.sql, "(") || strings.Contains(e.sql, standIn))
	}
	unrepeatable := func(e expr) bool { return hasAny(e.sql, traits) }
	if !b.vectorized || !slices.ContainsFunc(args[1:], mayFail) || slices.ContainsFunc(args, unrepeatable) {
		return typed(args[0].typ, "COALESCE($1)", list(sqlOf(args)))
	}
	return b.sharingOne(args[0], func(first expr) expr {
		rest := args[1]
		if len(args) > 2 {
			rest = b.coalesce(args[1:])
		}
		return typed(first.typ, "CASE WHEN $1 IS NOT NULL THEN $1 ELSE $2 END", first.sql, rest.sql)
	})
}

// nullIf does without the database's NULLIF, which in DuckDB is a macro that repeats its argument.
func (b *binder) nullIf(args []expr) expr {
	e := args[0]
	return typed(e.typ, "CASE WHEN $1 THEN NULL ELSE $2 END", b.compare("=", e, args[1]), e.sql)
}

func (b *binder) chooseByIndex(args []expr) expr {
	index := b.implicit(args[0], typeInt)
	conditions := make([]string, len(args)-1)
	for i := range conditions {
		conditions[i] = index.sql + " = " + itoa(i+1)
	}
	return b.choose(conditions, args[1:])
}

// checksum serves only the idiom for a random number per row: SQL Server's hash is not published.
func (b *binder) checksum(args []expr) expr {
	if !slices.ContainsFunc(args, func(e expr) bool { return e.sql == b.newID }) {
		panic(b.unsupported("CHECKSUM of anything but NEWID()"))
	}
	return expr{sql: "CAST(floor(random() * 4294967295) - 2147483647 AS INTEGER)", typ: typeInt}
}
