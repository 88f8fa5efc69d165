package translate

import (
	"slices"
	"strings"

	"github.com/photozsql/photozsql/internal/sql/tsql"
	"github.com/photozsql/photozsql/tds/sqltype"
)

func (b *binder) setOperation(n *tsql.SetOp, parent *scope) relation {
	sides := mapped(chainOperands(n, n.Op), func(body tsql.QueryBody) block {
		return b.wrap(b.queryBody(body, parent))
	})
	sides = b.align(sides)
	switch n.Op {
	case "UNION ALL":
		return unionAll(sides)
	case "UNION":
		return b.distinct(b.wrap(unionAll(sides)), "")
	}
	// The database's own EXCEPT and INTERSECT would compare text exactly.
	width := len(sides[0].items)
	for i := range sides {
		sides[i].items = append(sides[i].items, output{expr: b.integer(int32(i))})
	}
	both := b.wrap(unionAll(sides))
	having := "max($1) = 0"
	if n.Op == "INTERSECT" {
		having = "count(DISTINCT $1) = " + itoa(len(sides))
	}
	return b.distinct(block{both.items[:width], both.from}, fill(having, both.items[width].sql))
}

// chainOperands flattens a chain of one operator, so that a long one does not nest deeply.
func chainOperands(body tsql.QueryBody, op string) []tsql.QueryBody {
	if n, ok := body.(*tsql.SetOp); ok && n.Op == op {
		return append(chainOperands(n.Left, op), n.Right)
	}
	return []tsql.QueryBody{body}
}

// align converts each column of the blocks to its common type.
func (b *binder) align(sides []block) []block {
	for _, side := range sides {
		if len(side.items) != len(sides[0].items) {
			panic(unequalWidths())
		}
	}
	for i := range sides[0].items {
		for j, e := range b.unify(mapped(sides, func(side block) expr { return side.items[i].expr })) {
			sides[j].items[i].expr = e
		}
	}
	return sides
}

func unequalWidths() failure {
	return errorf(sqltype.NumberUnionColumnCount,
		"All queries combined using a UNION, INTERSECT or EXCEPT operator must have an equal number of expressions in their target lists.")
}

func unionAll(sides []block) relation {
	r := sides[0].relation()
	r.sql = strings.Join(mapped(sides, func(side block) string { return side.relation().sql }), " UNION ALL ")
	return r
}

// distinct keeps one of each row of a wrapped relation, if it passes having.
func (b *binder) distinct(k block, having string) relation {
	b.countGrouping()
	var keys []string
	items := slices.Clone(k.items)
	for i, item := range items {
		if item.value == nil {
			keys = append(keys, b.key(item.expr))
			items[i].sql = b.representative(item.expr)
		}
	}
	return block{items, k.from + " GROUP BY " + list(keys) + clause("HAVING", having)}.relation()
}

// representative picks one spelling from a group of equal values.
func (b *binder) representative(e expr) string {
	switch {
	case e.typ.Kind.IsString():
		return "min(" + e.sql + ")"
	case e.typ.Kind.IsBinary():
		return fill(b.unhex, "min("+fill(b.hex, e.sql)+")")
	}
	return e.sql
}

// distinctSorted applies SELECT DISTINCT, and points the sort keys at its result.
func (b *binder) distinctSorted(k block, keys []sortKey) (block, []sortKey) {
	unique := b.wrap(b.distinct(b.wrap(k.relation()), ""))
	return unique, mapped(keys, func(key sortKey) sortKey {
		i := slices.IndexFunc(k.items, func(item output) bool { return item.sql == key.sql })
		if i < 0 {
			panic(errorf(sqltype.NumberOrderByNotInDistinct,
				"ORDER BY items must appear in the select list if SELECT DISTINCT is specified."))
		}
		key.sql = unique.items[i].sql
		return key
	})
}
