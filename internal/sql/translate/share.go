package translate

import (
	"fmt"
	"slices"
	"strings"
)

// A guard names its operand several times, so nested guards would multiply the SQL.
// A short operand is repeated, which runs fastest. A long one is computed once, under a name.
const longOperand = 300

// standIn starts the text that stands for a long operand. No other SQL has a NUL.
const standIn = "\x00operand"

// What some databases cannot move into the scope of a name, as it appears in SQL.
const (
	traitSubquery = "SELECT "
	traitWindow   = " OVER ("
	traitRandom   = "random("
	traitNewID    = "uuid("
)

var traits = []string{traitSubquery, traitWindow, traitRandom, traitNewID}

func hasAny(sql string, wanted []string) bool {
	return slices.ContainsFunc(wanted, func(trait string) bool { return strings.Contains(sql, trait) })
}

// operand is a long operand while its stand-in takes its place.
type operand struct {
	expr
	standIn string
}

// sharing returns what build makes of its operands, with the SQL of each long one written only once.
func (b *binder) sharing(args []expr, build func(args []expr) expr) expr {
	return b.sharingIf(isLong, args, build)
}

func (b *binder) sharingOne(e expr, build func(expr) expr) expr {
	return b.sharing([]expr{e}, func(args []expr) expr { return build(args[0]) })
}

func isLong(sql string) bool {
	return weight(sql) > longOperand || strings.Contains(sql, standIn) || strings.Contains(sql, traitSubquery)
}

func (b *binder) sharingIf(long func(sql string) bool, args []expr, build func(args []expr) expr) expr {
	args = slices.Clone(args)
	var operands []operand
	for i, e := range args {
		if e.value == nil && long(e.sql) {
			has := slices.DeleteFunc(slices.Clone(traits), func(trait string) bool { return !strings.Contains(e.sql, trait) })
			args[i].sql = fmt.Sprintf("%s %d.%d %s\x00", standIn, b.sharings, i, strings.Join(has, ""))
			operands = append(operands, operand{e, args[i].sql})
		}
	}
	if operands == nil {
		return build(args)
	}
	b.sharings++
	result := build(args)
	b.sharings--
	result.sql = b.putBack(result.sql, operands)
	return result
}

// putBack replaces the stand-ins in body: by names if any is repeated, and otherwise by their SQL.
func (b *binder) putBack(body string, operands []operand) string {
	repeated := func(o operand) bool { return strings.Count(body, o.standIn) > 1 }
	if b.inDefault || !slices.ContainsFunc(operands, repeated) || hasAny(body, b.notInLet) {
		return b.inline(body, operands)
	}
	scope := "_v" + itoa(b.sharings)
	named := body
	var fields []string
	for i, o := range operands {
		if repeated(o) || hasAny(o.standIn, b.notInLetBody) {
			name := "_a" + itoa(i)
			named = strings.ReplaceAll(named, o.standIn, scope+"."+name)
			fields = append(fields, fill(b.letField, name, b.perRow(o.expr).typedSQL()))
		}
	}
	if hasAny(named, b.notInLetBody) {
		return b.inline(body, operands)
	}
	return fill(b.let, list(fields), scope, b.inline(named, operands))
}

func (b *binder) inline(body string, operands []operand) string {
	var pairs []string
	for _, o := range operands {
		checkRepeated((strings.Count(body, o.standIn) - 1) * len(o.sql))
		pairs = append(pairs, o.standIn, o.sql)
	}
	return strings.NewReplacer(pairs...).Replace(body)
}

// typedSQL spells out the type of text and bytes, since DuckDB takes x || NULL for an integer.
func (e expr) typedSQL() string {
	if e.typ.Kind.IsString() || e.typ.Kind.IsBinary() {
		return cast(e.sql, e.typ)
	}
	return e.sql
}
