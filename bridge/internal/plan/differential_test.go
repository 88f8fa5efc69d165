//go:build cgo

package plan_test

import (
	"database/sql"
	"flag"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/photozsql/photozsql/internal/testutil/servertest"
)

var (
	randomQueries = flag.Int("queries", 120, "how many queries TestDifferential generates for each back end")
	randomSeed    = flag.Uint64("seed", 1, "the seed of TestDifferential")
)

// TestDifferential compares generated queries with the same queries over stored results.
func TestDifferential(t *testing.T) {
	seed := *randomSeed
	eachBackend(t, func(t *testing.T, _ *servertest.Server, conn *sql.Conn) {
		seed += 1000 // other queries for each back end
		g := &generator{Rand: rand.New(rand.NewPCG(seed, 0))}
		withRows := 0
		for range *randomQueries {
			query := g.statement()
			want := ask(t.Context(), conn, expand(query, true), false)
			tidy(t, conn)
			got := ask(t.Context(), conn, expand(query, false), false)
			tidy(t, conn)
			if want.failed || got.output != want.output {
				t.Errorf("%s\ngot:\n%.600s\nwant:\n%.600s", query, got.output, want.output)
			}
			if strings.Contains(want.output, "\n") {
				withRows++
			}
		}
		if withRows < *randomQueries/2 {
			t.Errorf("only %d queries gave any rows", withRows)
		}
		checkNoTempTables(t, conn)
	})
}

// generator writes queries, in the macros of testdata/README.md, whose answers do not depend on row order.
type generator struct {
	*rand.Rand
	aliases int
}

// tables is a FROM clause, and what it offers to expressions.
type tables struct {
	text     string
	galaxy   string   // the alias that calls may read; never on a side that a join fills with NULL
	numbers  []string // float expressions
	integers []string
	texts    []string // in several collations, with values that differ only in case
}

func (g *generator) pick(choices ...string) string { return choices[g.IntN(len(choices))] }

func (g *generator) alias() string {
	g.aliases++
	return fmt.Sprint("t", g.aliases)
}

// limit falls between grid points, so that rounding decides no comparison.
func (g *generator) limit() string { return fmt.Sprintf("0.%d37", g.IntN(8)) }

func (g *generator) collation() string {
	return g.pick("", " COLLATE Latin1_General_CS_AS", " COLLATE Latin1_General_CI_AS", " COLLATE Latin1_General_BIN2")
}

func (g *generator) call(t tables) string { return g.pick("$z", "$soft") + "(" + t.galaxy + ")" }

func (g *generator) from(depth int) tables {
	a := g.alias()
	t := tables{text: "galaxy " + a, galaxy: a, numbers: []string{"CAST(" + a + ".zspec AS float)"}, integers: []string{a + ".id"}}
	t.texts = []string{fmt.Sprintf("CASE WHEN %s.id %% 2 = 0 THEN UPPER(%[1]s.field) ELSE %[1]s.field END%s", a, g.collation())}
	if depth > 0 && g.IntN(4) == 0 {
		inner := g.from(0)
		t.text = fmt.Sprintf("(SELECT %s.*, %s AS extra, %s AS label FROM %s WHERE %s) %s",
			inner.galaxy, g.number(inner, 0), g.pick(inner.texts...), inner.text, g.condition(inner, 0), a)
		t.texts = []string{a + ".label"}
		t.numbers = append(t.numbers, a+".extra")
	}
	for range g.IntN(2 + min(depth, 1)) {
		b := g.alias()
		switch g.IntN(9) {
		case 7, 8:
			t.text += fmt.Sprintf(" JOIN tag %s ON %[1]s.galaxy = %s.id", b, a)
			t.texts = []string{b + g.pick(".exact", ".folded")}
		case 0, 1:
			t.text += fmt.Sprintf(" %s spec %s ON %[2]s.galaxy = %s.id", g.pick("JOIN", "LEFT JOIN"), b, a)
			if g.IntN(2) == 0 {
				t.text += " AND " + g.call(t) + " > " + g.limit()
			}
			t.integers = append(t.integers, b+".id")
		case 2, 3:
			t.text += fmt.Sprintf(" %s bin %s ON %s BETWEEN %[2]s.low AND %[2]s.high", g.pick("JOIN", "LEFT JOIN"), b, g.call(t))
			t.integers, t.numbers = append(t.integers, b+".id"), append(t.numbers, b+".high")
		case 4:
			t.text += fmt.Sprintf(" %s APPLY $pz(%s) %s", g.pick("CROSS", "OUTER"), a, b)
			t.numbers = append(t.numbers, b+".Redshift", b+".Probability")
		case 5:
			t.text += fmt.Sprintf(" OUTER APPLY (SELECT TOP 2 Redshift FROM $pz(%s) p WHERE Redshift > %s ORDER BY Probability DESC) %s", a, g.limit(), b)
			t.numbers = append(t.numbers, b+".Redshift")
		default:
			t.text += fmt.Sprintf(" CROSS APPLY (SELECT %s AS v) %s", g.call(t), b)
			t.numbers = append(t.numbers, b+".v")
		}
	}
	return t
}

// number returns a float expression. At depth 0 it has no subquery.
func (g *generator) number(t tables, depth int) string {
	switch choice := g.IntN(7 + 3*min(depth, 1)); choice {
	case 0:
		return g.pick(t.numbers...)
	case 1:
		return "(" + g.call(t) + " - " + g.pick(t.numbers...) + ")"
	case 2:
		return fmt.Sprintf("CASE WHEN %s THEN %s ELSE %s END", g.condition(t, 0), g.call(t), g.pick(t.numbers...))
	case 3:
		return "COALESCE(" + g.pick(t.numbers...) + ", " + g.call(t) + ")"
	case 7:
		return fmt.Sprintf("(SELECT TOP 1 Redshift FROM $pz(%s) p ORDER BY Probability DESC)", t.galaxy)
	case 8:
		return fmt.Sprintf("(SELECT SUM(Redshift * Probability) FROM $pz(%s) p)", t.galaxy)
	case 9:
		inner := g.from(0)
		return fmt.Sprintf("(SELECT MAX(%s) FROM %s WHERE %s.id < %s)", g.number(inner, 0), inner.text, inner.galaxy, g.pick(t.integers...))
	}
	return g.call(t)
}

func (g *generator) condition(t tables, depth int) string {
	switch g.IntN(4 + 5*min(depth, 1)) {
	case 0:
		return fmt.Sprintf("%s %% %d <> 0", g.pick(t.integers...), 2+g.IntN(3))
	case 1:
		if len(t.texts) > 0 && g.IntN(2) == 0 { // beside a call, the comparison is made on the staged column
			return fmt.Sprintf("(%s = '%s' OR %s > 0.637)", g.pick(t.texts...), g.pick("south", "NORTH"), g.call(t))
		}
		return fmt.Sprintf("%s.field = '%s'", t.galaxy, g.pick("south", "NORTH"))
	case 4:
		return g.condition(t, depth-1) + " AND " + g.condition(t, 0)
	case 5:
		return g.pick("", "NOT ") + "(" + g.condition(t, depth-1) + " OR " + g.condition(t, 0) + ")"
	case 6:
		inner := g.from(0)
		return fmt.Sprintf("%s IN (SELECT %s.id FROM %s WHERE %s)", g.pick(t.integers...), inner.galaxy, inner.text, g.condition(inner, 0))
	case 7:
		inner := g.from(0)
		return fmt.Sprintf("%sEXISTS (SELECT * FROM %s WHERE %s.id = %s + 1 AND %s > %s)",
			g.pick("", "NOT "), inner.text, inner.galaxy, g.pick(t.integers...), g.call(inner), g.call(t))
	case 8:
		return g.number(t, 1) + " > " + g.limit()
	}
	return g.call(t) + g.pick(" > ", " < ") + g.limit()
}

// query returns a SELECT with the columns k and v.
func (g *generator) query(into string) string {
	t := g.from(1)
	k, rest := g.pick(t.integers...), into+" FROM "+t.text
	if g.IntN(4) > 0 {
		rest += " WHERE " + g.condition(t, 2)
	}
	switch g.IntN(9) {
	case 7:
		return fmt.Sprintf("SELECT COUNT(*) AS k, MAX(%s) AS v%s GROUP BY %s", g.call(t), rest, g.pick(t.texts...))
	case 8:
		return fmt.Sprintf("SELECT COUNT(DISTINCT %s) AS k, MAX(%s) AS v%s", g.pick(t.texts...), g.call(t), rest)
	case 0:
		return fmt.Sprintf("SELECT %s %% 3 AS k, %s(%s) AS v%s GROUP BY %[1]s %% 3 HAVING MAX(%[5]s) > %[6]s", k, g.pick("SUM", "MIN"), g.number(t, 0), rest, g.call(t), g.limit())
	case 1:
		return fmt.Sprintf("SELECT COUNT(*) AS k, %s AS v%s GROUP BY %[1]s", g.call(t), rest)
	case 2:
		return fmt.Sprintf("SELECT %s AS k, SUM(%s) OVER (PARTITION BY %s) AS v%s", k, g.number(t, 0), g.call(t), rest)
	case 3:
		return fmt.Sprintf("SELECT DISTINCT %s AS k, %s AS v%s", k, g.number(t, 0), rest)
	}
	return fmt.Sprintf("SELECT %s AS k, %s AS v%s", k, g.number(t, 1), rest)
}

func (g *generator) statement() string {
	g.aliases = 0
	switch g.IntN(10) {
	case 0:
		return g.query("") + " UNION ALL " + g.query("")
	case 1:
		return "WITH c AS (" + g.query("") + ") SELECT * FROM c WHERE k > 2"
	case 2:
		return g.query(" INTO #fitted") + "\nSELECT @@ROWCOUNT AS n\nSELECT * FROM #fitted"
	case 3:
		t := g.from(1)
		return fmt.Sprintf("SELECT TOP %d %s.id, %s AS v FROM %s ORDER BY %s", 1+g.IntN(6), t.galaxy, g.call(t), t.text, g.pick("1", "2 DESC, 1"))
	case 4:
		t := tables{galaxy: "c", numbers: []string{"CAST(c.zspec AS float)"}, integers: []string{"c.id"}}
		write := g.pick("DELETE c", "UPDATE c SET zspec = "+g.number(t, 1))
		return "SELECT * INTO #copy FROM galaxy\n" + write + " FROM #copy c WHERE " + g.condition(t, 1) + "\nSELECT @@ROWCOUNT AS n\nSELECT id, zspec FROM #copy"
	}
	return g.query("")
}
