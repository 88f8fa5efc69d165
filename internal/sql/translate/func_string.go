package translate

import (
	"strings"

	"github.com/photozsql/photozsql/internal/sql/typerule"
	"github.com/photozsql/photozsql/tds/sqltype"
)

var stringFunctions = map[string]function{
	"LOWER":      ofString("lower($1)"),
	"UPPER":      ofString("upper($1)"),
	"LTRIM":      ofString("ltrim($1, ' ')"),
	"RTRIM":      ofString("rtrim($1, ' ')"),
	"TRIM":       ofString("ltrim(rtrim($1, ' '), ' ')"),
	"REVERSE":    ofString("reverse($1)"),
	"LEFT":       endOfString("left"),
	"RIGHT":      endOfString("right"),
	"LEN":        {1, 1, (*binder).length},
	"DATALENGTH": {1, 1, (*binder).dataLength},
	"SUBSTRING":  {3, 3, (*binder).substring},
	"CHARINDEX":  {2, 3, (*binder).charIndex},
	"PATINDEX":   {2, 2, (*binder).patIndex},
	"REPLACE":    {3, 3, (*binder).replace},
	"REPLICATE":  {2, 2, (*binder).replicate},
	"STUFF":      {4, 4, (*binder).stuff},
	"CONCAT":     {2, manyArguments, (*binder).concat},
	"CONCAT_WS":  {3, manyArguments, (*binder).concatWithSeparator},
	"STR":        {1, 3, (*binder).str},
	"QUOTENAME":  {1, 2, (*binder).quoteName},
	"SPACE": {1, 1, func(b *binder, args []expr) expr {
		return b.replicate([]expr{{sql: "' '", typ: varchar(1)}, args[0]})
	}},
	"ASCII": {1, 1, func(b *binder, args []expr) expr {
		return expr{sql: cast(codePageByte("NULLIF(left("+b.asString(args[0]).sql+", 1), '')"), typeInt), typ: typeInt}
	}},
	"UNICODE": {1, 1, func(b *binder, args []expr) expr {
		return typed(typeInt, "CASE WHEN $1 <> '' THEN ascii($1) END", b.asString(args[0]).sql)
	}},
	"CHAR": {1, 1, func(b *binder, args []expr) expr {
		return typed(sqltype.Type{Kind: sqltype.Char, Length: 1},
			"CASE WHEN $1 BETWEEN 128 AND 159 THEN substr($2, $1 - 127, 1) WHEN $1 BETWEEN 0 AND 255 THEN chr($1) END", b.intSQL(args[0]), cp1252)
	}},
	"NCHAR": {1, 1, func(b *binder, args []expr) expr {
		return typed(sqltype.Type{Kind: sqltype.NChar, Length: 1}, "CASE WHEN $1 BETWEEN 0 AND 65535 THEN chr($1) END", b.intSQL(args[0]))
	}},
}

func (b *binder) intSQL(e expr) string { return b.implicit(e, typeInt).sql }

// copiesArguments reports whether a function may make a copy of each row's wide arguments.
func copiesArguments(name string, args []expr) bool {
	_, ofText := stringFunctions[name]
	switch name {
	case "LEFT", "RIGHT", "SUBSTRING":
		length := args[len(args)-1].value
		return length == nil || !length.Type.Kind.IsInteger() || length.Int > narrowLength
	case "DATALENGTH":
		return args[0].typ.Kind.IsUnicode()
	case "REPLICATE": // it counts for itself
		return false
	}
	return ofText
}

// grown types a string made from others, and cuts it to that type's limit.
func (b *binder) grown(sql string, t sqltype.Type) expr {
	return b.joined(b.implicit(expr{sql: sql, typ: sqltype.Type{Kind: t.Kind, Length: sqltype.Max}}, t))
}

func grownType(parts ...expr) sqltype.Type { return typerule.Grown(commonType(parts)) }

func position(sql string, within sqltype.Type) expr {
	t := typerule.Position(within)
	return expr{sql: cast(sql, t), typ: t}
}

func ofString(template string) function {
	return function{1, 1, func(b *binder, args []expr) expr {
		e := b.asString(args[0])
		return expr{sql: fill(template, e.sql), typ: typerule.Varying(e.typ)}
	}}
}

// lengthArgument refuses a negative length, to which the databases give a meaning.
func (b *binder) lengthArgument(e expr, function string) expr {
	e = b.implicit(e, typeInt)
	if e.value != nil && e.value.Int >= 0 {
		return e
	}
	return b.failIf(e.sql+" < 0", e, sqltype.NumberInvalidSubstringLength,
		"Invalid length parameter passed to the "+function+" function.", e)
}

func partType(whole sqltype.Type, length expr) sqltype.Type {
	if length.literal && length.value != nil {
		return typerule.Part(whole, length.value.Int)
	}
	return typerule.Varying(whole)
}

func endOfString(name string) function {
	return function{2, 2, func(b *binder, args []expr) expr {
		e := b.asString(args[0])
		length := b.lengthArgument(args[1], strings.ToUpper(name))
		return typed(partType(e.typ, length), name+"($1, $2)", e.sql, length.sql)
	}}
}

func (b *binder) length(args []expr) expr {
	if args[0].typ.Kind.IsBinary() {
		return b.dataLength(args)
	}
	e := b.asString(args[0])
	return position("length(rtrim("+e.sql+", ' '))", e.typ)
}

func (b *binder) dataLength(args []expr) expr {
	e := args[0]
	var size int
	switch k := e.typ.Kind; {
	case k.IsBinary():
		return position("octet_length("+e.sql+")", e.typ)
	case k.IsUnicode():
		return position(fill("2 * length(regexp_replace($1, '[\U00010000-\U0010FFFF]', '..', 'g'))", e.sql), e.typ)
	case k.IsString():
		return position("length("+e.sql+")", e.typ)
	case k.IsInteger() || k == sqltype.Unknown:
		size = integerBytes(k)
	case k == sqltype.Real || k == sqltype.SmallMoney || k == sqltype.SmallDateTime:
		size = 4
	case k == sqltype.Float || k == sqltype.Money || k == sqltype.DateTime:
		size = 8
	default:
		panic(b.unsupported("DATALENGTH of " + k.String()))
	}
	return typed(typeInt, "CASE WHEN $1 IS NOT NULL THEN $2 END", e.sql, itoa(size))
}

// substring counts positions before the first towards the length, as SQL Server does.
func (b *binder) substring(args []expr) expr {
	e := args[0]
	template := b.sliceBytes
	if !e.typ.Kind.IsBinary() {
		e = b.asString(e)
		template = "substr($1, $2, $3)"
	}
	start := b.implicit(args[1], typeInt)
	length := b.lengthArgument(args[2], "SUBSTRING")
	t := partType(e.typ, length)
	if start.value != nil && start.value.Int >= 1 {
		return typed(t, template, e.sql, start.sql, length.sql)
	}
	return typed(t, template, e.sql, fill("CASE WHEN $1 < 1 THEN 1 ELSE $1 END", start.sql),
		fill("CASE WHEN $1 >= 1 THEN $2 WHEN $1 + $2 < 1 THEN 0 ELSE $1 + $2 - 1 END", start.sql, length.sql))
}

func (b *binder) charIndex(args []expr) expr {
	sought := b.asString(args[0])
	within := b.asString(args[1])
	if !commonCollation(sought, within).CaseSensitive() {
		sought.sql = "lower(" + sought.sql + ")"
		within.sql = "lower(" + within.sql + ")"
	}
	if len(args) == 2 {
		return position(fill("strpos($2, $1) * sign(length($1))", sought.sql, within.sql), within.typ)
	}
	start := fill("CASE WHEN $1 < 1 THEN 1 ELSE $1 END", b.intSQL(args[2]))
	found := fill("strpos(substr($2, $3), $1)", sought.sql, within.sql, start)
	return position(fill("($2 + $3 - 1) * sign($2) * sign(length($1))", sought.sql, found, start), within.typ)
}

func (b *binder) patIndex(args []expr) expr {
	pattern := b.asString(args[0])
	within := b.asString(args[1])
	if pattern.value == nil || pattern.isNull() {
		panic(b.unsupported("PATINDEX with a pattern that is not a constant"))
	}
	text := strings.TrimLeft(pattern.value.Text, "%")
	anchor := ""
	if text == pattern.value.Text {
		anchor = "^"
	}
	expression := b.text(regexpFlags(commonCollation(pattern, within).CaseSensitive()) + anchor + likeExpression(text, "") + "$")
	return position(fill("CASE WHEN $1 THEN length(regexp_replace($2, $3, '')) + 1 ELSE 0 * length($2) END",
		fill(b.matches, within.sql, expression), within.sql, expression), within.typ)
}

func (b *binder) replace(args []expr) expr {
	args = mapped(args, b.asString)
	t := grownType(args...)
	e := args[0]
	old := args[1]
	replacement := args[2]
	if old.value == nil || replacement.value == nil || len(replacement.value.Text) > 2*len(old.value.Text) {
		found := fill("length($1) - length(replace(lower($1), lower($2), ''))", e.sql, old.sql)
		replacement = b.limited(replacement, fill(b.divideIntegers, "("+found+")", "greatest(length("+old.sql+"), 1)"))
	}
	caseless := old.value != nil && strings.ToLower(old.value.Text) == strings.ToUpper(old.value.Text)
	if caseless || commonCollation(args...).CaseSensitive() {
		return b.grown(fill("replace($1, $2, $3)", e.sql, old.sql, replacement.sql), t)
	}
	pattern := fill("regexp_replace($1, $2, $3, 'g')", old.sql, b.text(`([\]\[\\.^$*+?(){}|])`), b.text(`\\\1`))
	substitute := fill("replace($1, $2, $3)", replacement.sql, b.text(`\`), b.text(`\\`))
	return b.grown(fill("CASE WHEN $2 = '' THEN $1 ELSE regexp_replace($1, $3, $4, 'gi') END", e.sql, old.sql, pattern, substitute), t)
}

// replicate makes whole copies only, where its type has no room for all.
func (b *binder) replicate(args []expr) expr {
	e := b.asString(args[0])
	t := typerule.Grown(e.typ)
	asked := b.intSQL(args[1])
	count := fill("($1 * least(length($2), 1))", asked, e.sql) // copies of nothing take time too
	if bounded(t) {
		count = fill("least($1, $2)", asked, fill(b.divideIntegers, itoa(int(t.Length)), "greatest(length("+e.sql+"), 1)"))
	}
	if b.vectorized || !bounded(t) {
		e = b.limited(e, count)
	}
	return typed(t, "CASE WHEN $1 >= 0 THEN repeat($2, $3) END", asked, e.sql, count)
}

func (b *binder) stuff(args []expr) expr {
	e := b.asString(args[0])
	inserted := b.asString(args[3])
	return b.grown(fill("CASE WHEN $2 BETWEEN 1 AND length($1) AND $3 >= 0 THEN left($1, $2 - 1) || COALESCE($4, '') || substr($1, $2 + $3) END",
		e.sql, b.intSQL(args[1]), b.intSQL(args[2]), inserted.sql), grownType(e, inserted))
}

func (b *binder) concat(args []expr) expr {
	t := typerule.Concat(mapped(args, func(e expr) sqltype.Type { return e.typ }))
	sql := "concat(" + list(sqlOf(mapped(args, b.asString))) + ", '')"
	if bounded(t) && int(t.Length) < t.Kind.MaxLength() {
		return expr{sql: sql, typ: t}
	}
	return b.grown(sql, t)
}

func (b *binder) concatWithSeparator(args []expr) expr {
	args = mapped(args, b.asString)
	separator := args[0]
	if separator.isWide() {
		separator = b.limited(separator, itoa(len(args)-2))
	}
	return b.grown(fill("concat_ws(COALESCE($1, ''), $2)", separator.sql, list(sqlOf(args[1:]))), grownType(args...))
}

// str right-aligns a number, giving up decimals and then showing stars if it does not fit.
func (b *binder) str(args []expr) expr {
	const (
		mostDecimals = 16
		tooLarge     = "1e21"
	)
	number := b.implicit(args[0], typeFloat).sql
	width := 10
	decimals := 0
	if len(args) > 1 {
		width = b.constantInt(args[1], "A length of STR")
	}
	if len(args) > 2 {
		decimals = b.constantInt(args[2], "A number of decimals of STR")
	}
	if width < 1 || width > 8000 || decimals < 0 {
		return b.null(varchar(1))
	}
	stars := b.text(strings.Repeat("*", width))
	sql := fill("CASE WHEN $1 IS NULL THEN NULL WHEN abs($1) >= $2 THEN $3", number, tooLarge, stars)
	for d := max(0, min(decimals, mostDecimals, width-2)); d >= 0; d-- {
		sql += fill(" WHEN length($1) <= $2 THEN lpad($1, $2, ' ')", fixedText(number, d), itoa(width))
	}
	return b.working(expr{sql: sql + " ELSE " + stars + " END", typ: varchar(int32(width))}, 1)
}

func (b *binder) quoteName(args []expr) expr {
	open := "["
	closing := "]"
	if len(args) == 2 {
		quote := b.asString(args[1]).value
		if quote == nil || !strings.Contains(`[]'"`, quote.Text) || len(quote.Text) != 1 {
			panic(b.unsupported("QUOTENAME with this quote character"))
		}
		if quote.Text != "[" && quote.Text != "]" {
			open = quote.Text
			closing = quote.Text
		}
	}
	return typed(nvarchar(258), "CASE WHEN length($1) <= 128 THEN $2 || replace($1, $3, $4) || $3 END",
		b.asString(args[0]).sql, b.text(open), b.text(closing), b.text(closing+closing))
}
