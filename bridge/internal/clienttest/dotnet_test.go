package clienttest

import (
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/photozsql/photozsql/internal/sql/appendix"
	"github.com/photozsql/photozsql/internal/testutil/golden"
	"github.com/photozsql/photozsql/internal/testutil/servertest"
	"github.com/photozsql/photozsql/internal/testutil/testenv"
)

// dotNet drives Mono's build of Microsoft's System.Data.SqlClient. It has these commands too:
//
//	reopen                      return the connection to its pool, and take it again
//	parameters SQL              run it for each type, with @in and the output @out
//	prepare SQL                 prepare it, and run it with @n from 1 to 3
//	call PROCEDURE @NAME=FLOAT  CommandType.StoredProcedure
//	keyinfo SQL                 CommandBehavior.KeyInfo
//	schema SQL                  SqlDataAdapter.FillSchema
//	copy TABLE OPTIONS COUNT    SqlBulkCopy
func dotNet(variant string) opener {
	return func(t *testing.T, s *servertest.Server) driver {
		program := filepath.Join(t.TempDir(), "Driver.exe")
		compile := exec.CommandContext(t.Context(), testenv.Program(t, "mcs"), "-r:System.Data", "-out:"+program, "testdata/Driver.cs")
		if output, err := compile.CombinedOutput(); err != nil {
			t.Fatalf("mcs: %v\n%s", err, output)
		}
		return wrapped(t, s, variant, nil, "mono", program)
	}
}

func run(sql string) command { return command{verb: "run", sql: sql} }

func (s *session) dotNet() {
	s.pooling()
	s.parameters()
	s.storedProcedure()
	s.keyInfo()
	s.bulkCopy()
	s.bulkCopyOptions()
}

var firstThree = " FROM DR12.Galaxy AS g WHERE " + galaxyNumber + " <= 3"

func (s *session) expectFits(c command, count int) {
	s.t.Helper()
	if got := s.results(c, count); s.best.agreeing(got) != count {
		s.t.Errorf("%s %.60q: got %v", c.verb, c.sql, got)
	}
}

// pooling leaves state behind. The reset comes with the next request: a batch, a call, an RPC or a transaction's start.
func (s *session) pooling() {
	fitted := "SELECT g.objID, " + fit + " AS z" + firstThree
	for _, first := range []command{run("SELECT 1"), run(fitted), {"bind", fitted + " AND ? = LEN(?)", 1, "a"}, {verb: "begin"}} {
		s.expect(run("CREATE TABLE #left (n int)"))
		s.expect(command{verb: "begin"})
		s.expect(run("INSERT INTO " + s.table + " VALUES (-1, 1); SET ROWCOUNT 1"))
		s.expect(command{verb: "reopen"}, "reused")
		s.do(first)
		if first.verb == "begin" {
			s.expect(run("SELECT @@TRANCOUNT"), "1")
			s.expect(command{verb: "commit"})
		}
		s.expect(run("SELECT @@TRANCOUNT, OBJECT_ID('tempdb..#left'), COUNT(*) FROM "+s.table+" WHERE objID = -1"), "0|NULL|0")
		s.expectFits(run(fitted), 3)
	}
}

func (s *session) parameters() {
	const types = 18
	for _, condition := range []string{"1 = 1", fit + " > 0"} {
		query := "SET @out = @in; SELECT TOP 1 @in" + firstThree + " AND " + condition
		if got := s.do(command{verb: "parameters", sql: query}); len(got) != types {
			s.t.Errorf("only %q came back", got)
		}
	}
	for _, column := range []string{fit, fit + " + 0"} {
		s.expectFits(command{verb: "prepare", sql: "SELECT g.objID, " + column + " FROM DR12.Galaxy AS g WHERE " + galaxyNumber + " = @n"}, 3)
	}
}

// storedProcedure uses the original's name for the parameter.
func (s *session) storedProcedure() {
	s.expect(command{verb: "call", sql: "PhotoZSQL.Config.AddMissingValueSpecifier @aMissingValue=-7531"}, "0")
	if script := strings.Join(s.do(run("SELECT REPLACE(PhotoZSQL.Admin.ConfigScript(), CHAR(10), ' ')")), ""); !strings.Contains(script, "-7531") {
		s.t.Errorf("the configuration is %s", script)
	}
}

func (s *session) keyInfo() {
	for _, column := range []string{fit, fit + " + 0"} {
		query := "SELECT g.objID, " + column + " AS z" + firstThree
		s.expectFits(command{verb: "keyinfo", sql: query}, 3)
		before := s.server.Functions.Stats().Galaxies
		s.expect(command{verb: "schema", sql: query}, "objID|Int64", "z|Double")
		if fitted := s.server.Functions.Stats().Galaxies - before; fitted != 0 {
			s.t.Errorf("FillSchema fitted %d galaxies", fitted)
		}
		s.expectFits(run(query), 3)
	}
	s.expect(command{verb: "keyinfo", sql: "SELECT COUNT(*)" + firstThree}, "3")
	s.expect(command{verb: "schema", sql: "SELECT objID, CAST(dered_r AS real) AS r FROM DR12.Galaxy"}, "objID|Int64", "r|Single")
}

func (s *session) bulkCopy() {
	for _, table := range []string{s.table + "_copy", "#copy"} {
		s.expect(run("CREATE TABLE " + table + " (id bigint NOT NULL, mag real, name nvarchar(20))"))
		s.expect(command{verb: "begin"})
		s.expect(command{verb: "copy", sql: table + " Default 3"})
		s.expect(run("SELECT * FROM "+table+" ORDER BY id"), "101|17.5|★0", "102|NULL|NULL", "103|19.5|★2")
		s.expect(command{verb: "rollback"})
		s.expect(command{verb: "copy", sql: table + " TableLock,UseInternalTransaction 2500"})
		s.expect(run("SELECT COUNT(*), COUNT(name), MAX(id) FROM "+table), "2500|2499|2600")
		s.expect(run("SELECT SqlArray.FloatArrayMax.Item_1(SqlArray.FloatArrayMax.Vector_1(mag), 0) FROM "+table+" WHERE id = 2600"), "2516.5")
	}
}

func (s *session) bulkCopyOptions() {
	for options, want := range map[string][]string{
		"Default":      {"1|17.5|★0", "2|NULL|none"},
		"KeepNulls":    {"1|17.5|★0", "2|NULL|NULL"},
		"KeepIdentity": {"101|17.5|★0", "102|NULL|none"},
	} {
		table := s.table + "_" + options
		s.expect(run("CREATE TABLE " + table + " (id bigint IDENTITY, mag real, name nvarchar(20) DEFAULT N'none')"))
		s.expect(command{verb: "copy", sql: table + " " + options + " 2"})
		s.expect(run("SELECT * FROM "+table+" ORDER BY id"), want...)
	}
}

func TestDotNetKeyInfoWithHiddenColumns(t *testing.T) {
	server := servertest.OnQuirks(t, servertest.Quirks{}, servertest.Options{Tables: map[string]string{"DR12.Galaxy": golden.Galaxies(t)}})
	s := &session{t: t, server: server, driver: dotNet("default")(t, server), best: resultsOf(t, golden.Records(t, "2-maximum-likelihood.csv")[1:])}
	s.do(run(appendix.Configure))
	for _, column := range []string{fit, fit + " + 0"} {
		s.expectFits(command{verb: "keyinfo", sql: "SELECT g.objID, " + column + " AS z" + firstThree}, 3)
	}
}
