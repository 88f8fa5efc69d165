package translate

import (
	"slices"
	"strings"

	"github.com/photozsql/photozsql/internal/sql/typerule"
	"github.com/photozsql/photozsql/tds/sqltype"
)

// DuckDB computes each expression for 2048 rows at once, in memory that its limit
// does not count. So wide values pass through a function that the embedded back end
// supplies. Hold(value, copies, allowance) returns the value, but fails if that many
// copies, summed over the rows at hand, exceed the allowance.
const (
	Hold = "photozsql_hold"
	// HoldEach is the same, but is not computed ahead of time, and so counts a constant once for each row.
	HoldEach = "photozsql_hold_each"
)

const (
	// maxHeldBytes is shared among a statement's calls of Hold.
	maxHeldBytes = 4 * typerule.MaxValueBytes
	// narrowLength is the longest value that is not counted.
	narrowLength = 256
	// allowance stands for each call's share, until all are known.
	allowance = "\x00allowance\x00"
)

func (s *Statement) shareAllowance() {
	share := func(sql string) string {
		calls := strings.Count(sql, allowance)
		return strings.ReplaceAll(sql, allowance, itoa(min(typerule.MaxValueBytes, maxHeldBytes/max(calls, 1))))
	}
	s.SQL = share(s.SQL)
	s.Setup = mapped(s.Setup, share)
}

func (e expr) isWide() bool {
	if e.value != nil {
		return len(e.value.Text)+len(e.value.Bytes) > narrowLength
	}
	return (e.typ.Kind.IsString() || e.typ.Kind.IsBinary()) && (!bounded(e.typ) || e.typ.Length > narrowLength)
}

func holdWith(function string, e expr, copies string) expr {
	return typed(e.typ, "$1($2, $3, $4)", function, e.typedSQL(), copies, allowance).collatedAs(e)
}

// limited returns e, but fails if that many copies of it would be too large a value.
func (b *binder) limited(e expr, copies string) expr {
	if b.vectorized {
		return holdWith(Hold, e, copies)
	}
	return b.sharingOne(e, func(e expr) expr {
		size := typed(typeBigInt, "(CAST(octet_length($1) AS BIGINT) * $2)", e.sql, copies)
		return b.failIf(size.sql+" > "+itoa(typerule.MaxValueBytes), e, sqltype.NumberValueTooLarge, typerule.TooLarge().Text, size).collatedAs(e)
	})
}

// joined limits a (max) value that was made from several.
func (b *binder) joined(e expr) expr {
	if bounded(e.typ) {
		return e
	}
	return b.limited(e, "1")
}

// working counts the copies that a conversion makes of a wide value.
func (b *binder) working(e expr, copies int) expr {
	if !b.vectorized || !e.isWide() {
		return e
	}
	return holdWith(Hold, e, itoa(copies))
}

// perRow counts a computed (max) value that is about to be copied for each row, though it may be the same for all.
func (b *binder) perRow(e expr) expr {
	if !b.vectorized || !e.isWide() || bounded(e.typ) || weighed(e.sql) == "" {
		return e
	}
	return holdWith(HoldEach, e, "1")
}

// copied counts the wide arguments of a function that copies them.
func (b *binder) copied(args []expr) []expr {
	if !b.vectorized {
		return args
	}
	held := slices.Clone(args)
	for i, e := range args {
		othersVary := slices.ContainsFunc(slices.Concat(args[:i], args[i+1:]), func(other expr) bool { return other.value == nil })
		switch {
		case !e.isWide():
		case othersVary && !bounded(e.typ):
			held[i] = holdWith(HoldEach, e, "1")
		case e.value == nil:
			held[i] = holdWith(Hold, e, "1")
		}
	}
	return held
}
