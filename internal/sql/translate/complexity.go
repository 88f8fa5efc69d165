package translate

import (
	"strings"

	"github.com/photozsql/photozsql/tds/sqltype"
)

// Beyond these limits the databases take minutes to plan a statement, and cannot be interrupted meanwhile.
const (
	baseMaxSize = 2 << 20
	maxSpent    = 512 << 20
	maxDepth    = 600
	maxTerms    = 2000 // joined by AND or OR
	maxSelects  = 4096 // in one statement
	maxTables   = 128  // in one FROM clause
	maxKeys     = 4096 // in one GROUP BY or ORDER BY
	// maxGroupings is how many may stand on top of each other. Each doubles DuckDB's time.
	maxGroupings = 18
	// maxRepeated bounds the copies of an operand that cannot be given a name; see sharing.
	maxRepeated = 64 << 10
)

// spend accounts for a piece of SQL, before or just after it is made.
func (b *binder) spend(size int) {
	b.spent += size
	if size > b.maxSize || b.spent > maxSpent {
		panic(tooLarge())
	}
}

func tooLarge() failure {
	return errorf(sqltype.NumberStatementTooComplex,
		"The statement is too large, or its expressions are nested too deeply. Compute their parts in a derived table or with CROSS APPLY.")
}

func checkRepeated(bytes int) {
	if bytes > maxRepeated {
		panic(tooLarge())
	}
}

// checkCopies refuses subqueries that have multiplied, as sort keys, or as arguments of aggregates or table functions.
func (b *binder) checkCopies(sql string) {
	const (
		declared = " AS _t" // see alias
		copies   = 8
		spare    = 64
	)
	if strings.Count(sql, declared) > copies*b.aliases+spare+strings.Count(b.source, declared) {
		panic(tooLarge())
	}
}

func (b *binder) countSelect() {
	b.selects++
	if b.selects > maxSelects {
		panic(errorf(sqltype.NumberStatementTooComplex, "A statement has more than %d SELECTs. Use VALUES, or a #temp table.", maxSelects))
	}
}

func checkTables(count int) {
	if count > maxTables {
		panic(errorf(sqltype.NumberStatementTooComplex,
			"A FROM clause has more than %d tables. Join some of them into a #temp table.", maxTables))
	}
}

func checkKeys(clause string, count int) {
	if count > maxKeys {
		panic(errorf(sqltype.NumberStatementTooComplex, "%s has more than %d expressions.", clause, maxKeys))
	}
}

// countGrouping notes a GROUP BY on top of all that the current query reads.
func (b *binder) countGrouping() {
	b.groupings++
	if b.groupings > maxGroupings {
		panic(errorf(sqltype.NumberStatementTooComplex,
			"More than %d levels of GROUP BY, DISTINCT, UNION, EXCEPT or INTERSECT are nested. Keep a step in a #temp table.", maxGroupings))
	}
}

// apart translates a query whose groupings stand beside those so far, not on top of them.
func (b *binder) apart(translate func() relation) relation {
	beside := b.groupings
	b.groupings = 0
	r := translate()
	r.groupings = b.groupings
	b.groupings = max(beside, b.groupings)
	return r
}
