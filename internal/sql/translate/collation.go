package translate

import (
	"regexp"
	"strings"
	"sync"

	"github.com/photozsql/photozsql/tds/sqltype"
)

// DefaultCollation is the database's.
const DefaultCollation = "SQL_Latin1_General_CP1_CI_AS"

// Collation names the rules by which text is compared. Empty means DefaultCollation.
type Collation string

// Binary reports whether text is compared by its code points.
func (c Collation) Binary() bool { return strings.Contains(strings.ToUpper(string(c)), "_BIN") }

// CaseSensitive reports whether a and A differ.
func (c Collation) CaseSensitive() bool {
	return c.Binary() || strings.Contains(strings.ToUpper(string(c)), "_CS_")
}

// Name returns the name that the catalogue shows.
func (c Collation) Name() string {
	if c == "" {
		return DefaultCollation
	}
	return string(c)
}

// label is an expression's collation, with its precedence.
type label struct {
	Collation
	explicit bool // given by a COLLATE in the expression
}

var knownCollation = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`(?i)^(SQL_)?Latin1_General(_100)?(_CP\d+)?_(C[IS]_AS(_KS)?(_WS)?(_SC)?|BIN2?)(_UTF8)?$`)
})

func (b *binder) collationNamed(name string, of sqltype.Type) Collation {
	if !of.Kind.IsString() {
		panic(errorf(sqltype.NumberInvalidCollateType, "Expression type %s is invalid for COLLATE clause.", of.Kind))
	}
	switch strings.ToUpper(name) {
	case "DATABASE_DEFAULT", "CATALOG_DEFAULT", strings.ToUpper(DefaultCollation):
		return ""
	}
	if !knownCollation().MatchString(name) {
		panic(b.unsupported("The collation " + name))
	}
	return Collation(name)
}

func (b *binder) collate(e expr, name string) expr {
	e.collation = label{b.collationNamed(name, e.typ), true}
	return e
}

// commonCollation applies collation precedence. Of two columns that disagree, the one that heeds case wins.
func commonCollation(exprs ...expr) label {
	var common label
	for _, e := range exprs {
		switch c := e.collation; {
		case c.explicit && common.explicit && !strings.EqualFold(c.Name(), common.Name()):
			panic(errorf(sqltype.NumberCollationConflict,
				"Cannot resolve the collation conflict between \"%s\" and \"%s\".", c.Name(), common.Name()))
		case common.explicit:
		case c.explicit, common.Collation == "", c.CaseSensitive() && !common.CaseSensitive():
			common = c
		}
	}
	return common
}

// collatedAs gives a result, if it is text, the collation of what it was made from.
func (e expr) collatedAs(sources ...expr) expr {
	e.collation = label{}
	if e.typ.Kind.IsString() {
		e.collation = commonCollation(sources...)
	}
	return e
}

// key returns what an expression is compared, grouped and sorted by. Trailing blanks
// do not count, nor trailing zero bytes, and in the default collation neither does case.
func (b *binder) key(e expr) string {
	if e.value == nil && !bounded(e.typ) && strings.Contains(e.sql, "CASE ") { // it may choose one large value for many rows
		e = b.working(e, 1)
	}
	switch {
	case e.typ.Kind.IsBinary():
		return fill(b.exact, "rtrim("+fill(b.hex, e.sql)+", '0')")
	case !e.typ.Kind.IsString():
		return e.sql
	case e.collation.Binary():
		return fill(b.exact, "rtrim("+e.sql+", ' ')")
	case e.collation.CaseSensitive():
		return fill(b.exact, b.sharingOne(e, caseLast).sql)
	}
	return fill(b.fold, "rtrim("+e.sql+", ' ')")
}

// caseLast orders text as a dictionary does: a, A, b, B.
func caseLast(e expr) expr {
	const lower = "abcdefghijklmnopqrstuvwxyz"
	upper := strings.ToUpper(lower)
	return typed(typeText, "(lower(rtrim($1, ' ')) || chr(1) || translate(rtrim($1, ' '), '$2', '$3'))", e.sql, lower+upper, upper+lower)
}
