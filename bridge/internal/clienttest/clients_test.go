package clienttest

import (
	"fmt"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/photozsql/photozsql/internal/sql/appendix"
	"github.com/photozsql/photozsql/internal/testutil/golden"
	"github.com/photozsql/photozsql/internal/testutil/servertest"
)

const fit = `PhotoZSQL.[Compute].PhotoZMinChiSqr_ID(
	SqlArray.FloatArrayMax.Vector_5(g.dered_u, g.dered_g, g.dered_r, g.dered_i, g.dered_z),
	SqlArray.FloatArrayMax.Vector_5(g.modelMagErr_u, g.modelMagErr_g, g.modelMagErr_r, g.modelMagErr_i, g.modelMagErr_z),
	1, SqlArray.IntArrayMax.Vector_5(14, 15, 16, 17, 18), 0.0, 0, 0.01)`

// The simulated galaxies' IDs count up from idOffset, which no float64 can tell from them.
const idOffset = 1_000_000_000_000_000_000

// galaxyNumber counts from 1.
var galaxyNumber = fmt.Sprintf("CAST(g.objID - %d AS int)", idOffset)

// client is a row of the table in docs/clients.md.
type client struct {
	name string
	open opener
	// variant marks another setting of a driver that has a row already. It skips the first batch.
	variant bool
	extra   func(*session)
}

func clients(certificate string) []client {
	return []client{
		{name: "go-mssqldb", open: goDriver()},
		{name: "go-mssqldb, TDS 8", open: goDriver("encrypt=strict", "certificate="+certificate), variant: true},
		{name: "FreeTDS tsql", open: freeTDS("7.4")},
		{name: "FreeTDS tsql, TDS 7.1", open: freeTDS("7.1"), variant: true},
		{name: "FreeTDS tsql, TDS 7.2", open: freeTDS("7.2"), variant: true},
		{name: "FreeTDS tsql, TDS 7.3", open: freeTDS("7.3"), variant: true},
		{name: "python3-tds", open: python("pytds")},
		{name: "python3-tds, MARS", open: python("pytds+mars"), variant: true, extra: (*session).interleave},
		{name: "pymssql", open: python("pymssql")},
		{name: "pyodbc", open: python("pyodbc")},
		{name: "pyodbc, MARS over TLS", open: python("pyodbc+mars"), variant: true, extra: (*session).interleave},
		{name: "pandas, SQLAlchemy and pyodbc", open: python("pandas"), extra: (*session).frames},
		{name: "pandas, SQLAlchemy and pymssql", open: python("pandas+pymssql"), variant: true, extra: (*session).frames},
		{name: "tedious", open: tedious("default")},
		{name: "tedious, TDS 8", open: tedious("strict", "NODE_EXTRA_CA_CERTS="+certificate), variant: true},
		{name: "jTDS", open: jtds},
		{name: ".NET SqlClient", open: dotNet("default"), extra: (*session).dotNet},
		{name: ".NET SqlClient, MARS over TLS", open: dotNet("mars"), variant: true, extra: (*session).interleave},
	}
}

func TestClients(t *testing.T) {
	certificate, certificateFile := servertest.Certificate(t)
	options := servertest.Options{Tables: map[string]string{"DR12.Galaxy": golden.Galaxies(t)}}
	options.Server.Certificate = certificate
	best := resultsOf(t, golden.Records(t, "2-maximum-likelihood.csv")[1:])
	servertest.Each(t, options, func(t *testing.T, server *servertest.Server) {
		t.Parallel()
		servertest.Text(t, server.Conn(t), appendix.Configure)
		for i, c := range clients(certificateFile) {
			t.Run(c.name, func(t *testing.T) {
				s := &session{t, server, c.open(t, server), best, fmt.Sprintf("saved%d", i)}
				if !c.variant {
					s.expect(command{verb: "run", sql: appendix.Configure}, "0", "0", "0", "641")
				}
				s.appendix()
				s.bind()
				s.transaction()
				s.failures()
				s.cancel()
				if c.extra != nil {
					c.extra(s)
				}
			})
		}
	})
}

func TestDocsListTheTestedClients(t *testing.T) {
	page, err := os.ReadFile("../../../docs/clients.md")
	if err != nil {
		t.Fatal(err)
	}
	_, table, _ := strings.Cut(string(page), "## Tested clients")
	table, _, _ = strings.Cut(table, "\n## ")
	var listed, tested []string
	for line := range strings.Lines(table) {
		if cells := strings.Split(line, "|"); len(cells) > 2 {
			listed = append(listed, strings.TrimSpace(cells[1]))
		}
	}
	for _, c := range clients("") {
		tested = append(tested, c.name)
	}
	if len(listed) < 2 || !slices.Equal(listed[2:], tested) {
		t.Errorf("the page lists %q, but the tests run %q", listed, tested)
	}
}

// results holds the numbers after the ID in each row, by ID.
type results map[string][][]float64

func (r results) add(t *testing.T, cells []string) {
	numbers := make([]float64, len(cells)-1)
	for i, cell := range cells[1:] {
		var err error
		if numbers[i], err = strconv.ParseFloat(cell, 64); err != nil {
			t.Fatalf("row %q: %v", cells, err)
		}
	}
	r[cells[0]] = append(r[cells[0]], numbers)
}

func resultsOf(t *testing.T, records [][]string) results {
	r := results{}
	for _, record := range records {
		r.add(t, record)
	}
	return r
}

// agreeing counts the galaxies that have the same best redshift in both.
func (r results) agreeing(got results) (count int) {
	for id, rows := range got {
		if want := r[id]; len(want) == 1 && math.Abs(rows[0][0]-want[0][0]) < 1e-6 {
			count++
		}
	}
	return count
}

type session struct {
	t      *testing.T
	server *servertest.Server
	driver driver
	best   results
	table  string
}

func (s *session) do(c command) []string {
	s.t.Helper()
	a := s.driver(c)
	if a.errors != "" {
		s.t.Fatalf("%s %.60q: %s", c.verb, c.sql, a.errors)
	}
	return a.rows
}

func (s *session) expect(c command, want ...string) {
	s.t.Helper()
	if got := s.do(c); !slices.Equal(got, want) {
		s.t.Fatalf("%s %.60q: got %.200q, want %q", c.verb, c.sql, got, want)
	}
}

func (s *session) results(c command, rows int) results {
	s.t.Helper()
	lines, r := s.do(c), results{}
	if len(lines) != rows {
		s.t.Fatalf("%s %.60q: got %d rows, want %d", c.verb, c.sql, len(lines), rows)
	}
	for _, line := range lines {
		r.add(s.t, strings.Split(line, "|"))
	}
	return r
}

func (s *session) appendix() {
	golden.CheckRows(s.t, "2-maximum-likelihood.csv", s.do(command{verb: "run", sql: appendix.MaximumLikelihood}))
	golden.CheckRows(s.t, "3-bayesian.csv", s.do(command{verb: "run", sql: appendix.Bayesian}))
}

func (s *session) bind() {
	const word = "O'Neil ★"
	for id := range 2 {
		fitted := command{"bind", "SELECT g.objID, " + fit + " AS z FROM DR12.Galaxy AS g WHERE " + galaxyNumber + " = ? AND LEN(?) = 8", id + 1, word}
		if got := s.results(fitted, 1); s.best.agreeing(got) != 1 || got[strconv.Itoa(idOffset+id+1)] == nil {
			s.t.Errorf("galaxy %d: got %v", id+1, got)
		}
		s.expect(command{"bind", "SELECT SqlArray.IntArrayMax.Item_1(SqlArray.IntArrayMax.Vector_1(?), 0) AS n, ? AS w", id, word}, fmt.Sprint(id, "|", word))
		s.expect(command{"bind", "SELECT ? + 0 AS n, ? AS w", id, word}, fmt.Sprint(id, "|", word))
	}
}

func (s *session) transaction() {
	count := "SELECT COUNT(*) AS n FROM " + s.table + " WHERE z > 0"
	s.expect(command{verb: "run", sql: "CREATE TABLE " + s.table + " (objID bigint, z float)"})
	for _, end := range []string{"rollback", "commit"} {
		s.expect(command{verb: "begin"})
		s.expect(command{verb: "run", sql: "INSERT INTO " + s.table + " VALUES (0, 1)"})
		s.expect(command{verb: "run", sql: "INSERT INTO " + s.table + " SELECT g.objID, " + fit + " FROM DR12.Galaxy AS g WHERE " + galaxyNumber + " <= 3"})
		s.expect(command{verb: "run", sql: count}, "4")
		s.expect(command{verb: end})
	}
	if got := servertest.Text(s.t, s.server.Conn(s.t), count); got != "4" {
		s.t.Errorf("another connection sees %s rows after a rollback and a commit of 4", got)
	}
}

func (s *session) failures() {
	for query, cause := range map[string]string{
		"SELECT * FROM NoSuchTable":                        "nosuchtable",
		"SELECT " + fit + " FROM NoSuchTable AS g":         "nosuchtable",
		"SELECT PhotoZSQL.[Compute].PhotoZMinChiSqr_ID(1)": "argument",
	} {
		if a := s.driver(command{verb: "run", sql: query}); !strings.Contains(strings.ToLower(a.errors), cause) {
			s.t.Errorf("%.60q: got %+v", query, a)
		}
	}
}

// cancel stops queries of 10^8 rows, one fitted and one not.
func (s *session) cancel() {
	for _, column := range []string{fit, "h.z_true"} {
		s.results(command{verb: "cancel", sql: "SELECT g.objID, " + column + " AS z FROM DR12.Galaxy AS g CROSS JOIN DR12.Galaxy AS h CROSS JOIN DR12.Galaxy AS i"}, 1)
		s.expect(command{verb: "run", sql: "SELECT 7 AS n"}, "7")
	}
	for start := time.Now(); s.server.Functions.Stats().RunningStatements > 0; time.Sleep(10 * time.Millisecond) {
		if time.Since(start) > patience {
			s.t.Fatal("the fit is still running")
		}
	}
}

func (s *session) interleave() {
	for _, column := range []string{"SqlArray.IntArrayMax.Vector_1(" + galaxyNumber + ")", "g.objID"} {
		query := "SELECT REPLICATE('x', 200) AS padding, " + column + " AS n FROM DR12.Galaxy AS g CROSS JOIN (SELECT TOP 20 objID FROM DR12.Galaxy) AS h"
		s.expect(command{verb: "interleave", sql: query}, "42", "10000")
	}
}

func (s *session) frames() {
	s.expect(command{verb: "frames", sql: s.table + "_frame"}, "1|0.5|a", "2|nan|b")
}
