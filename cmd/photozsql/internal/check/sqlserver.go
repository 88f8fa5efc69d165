package check

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	mssql "github.com/microsoft/go-mssqldb"
)

// sqlServerChecks are of behaviour that the proxy knows only from Microsoft's documents.
func sqlServerChecks() []check {
	avoid := func(what string) string { return "In queries that call a function, avoid " + what + ". " + reportIt }
	return []check{
		{name: "stored arrays", run: (*session).storedArrays, remedy: avoid("arrays that are stored in columns")},
		{name: "collations", run: (*session).collations, remedy: avoid("comparing text without a COLLATE clause")},
		{name: "SET TEXTSIZE", run: (*session).textSize, remedy: "Send SET TEXTSIZE 2147483647 first; sqlcmd sets a small one. " + reportIt},
		{name: "browse mode", run: (*session).browseMode, remedy: avoid("NO_BROWSETABLE, which .NET sets for KeyInfo and FillSchema")},
		{name: "SET STATISTICS XML", run: (*session).actualPlan, remedy: avoid("the actual execution plan")},
		{name: "scope of sp_executesql", run: (*session).dynamicScope, remedy: avoid("SET IDENTITY_INSERT inside sp_executesql")},
		{name: "SNAPSHOT isolation", run: (*session).snapshot, remedy: avoid("SNAPSHOT transactions")},
		{name: "names that differ in case", run: (*session).caseSensitiveNames, remedy: avoid("columns whose names differ only in case")},
		{name: "two rowversions", run: (*session).rowVersions, remedy: avoid("rowversion columns")},
		{name: "approximate percentile", run: (*session).percentile, remedy: avoid("TOP next to an approximate or a user-defined aggregate")},
	}
}

// needs runs batches with no call, which the proxy only relays. If the server refuses one, the check is skipped.
func (s *session) needs(ctx context.Context, batches ...string) error {
	err := s.exec(ctx, batches...)
	_, refused := errors.AsType[mssql.Error](err)
	_, fatal := errors.AsType[mssql.ServerError](err)
	if !refused || fatal {
		return err
	}
	s.disconnect() // to be rid of what the earlier batches did
	return skip("the server refuses this with no call in it: " + s.describe(err))
}

// underOption runs a check while a SET option is on.
func (s *session) underOption(ctx context.Context, option string, run func() (string, error)) (string, error) {
	if err := s.needs(ctx, "SET "+option+" ON", "SELECT TOP 1 objID FROM #galaxy"); err != nil {
		return "", err
	}
	detail, err := run()
	if err != nil {
		return "", err
	}
	return detail, s.exec(ctx, "SET "+option+" OFF")
}

const (
	storeArrays = "SELECT g.objID, " + values + " AS m, " + errorBars + " AS e, CAST(NULL AS float) AS z INTO %s FROM #galaxy AS g"
	fitOfArrays = "PhotoZSQL.[Compute].PhotoZMinChiSqr_ID(g.m, g.e, " + settings + ")"
)

func (s *session) storedArrays(ctx context.Context) (string, error) {
	if err := s.exec(ctx, fmt.Sprintf(storeArrays, "#arrays")); err != nil {
		return "", err
	}
	if _, err := s.planned(ctx, lookedUp, "UPDATE g SET z = "+fitOfArrays+" FROM #arrays AS g"); err != nil {
		return "", err
	}
	return s.stored(ctx, "#arrays", sampleSize)
}

// collations stages a case-sensitive column, and compares text of the proxy's with a column in the database's collation.
func (s *session) collations(ctx context.Context) (string, error) {
	err := s.needs(ctx, "CREATE TABLE #words (exact varchar(8) COLLATE Latin1_General_CS_AS, usual nvarchar(8) COLLATE DATABASE_DEFAULT)",
		"INSERT INTO #words VALUES ('a', N'a'), ('A', N'a')")
	if err != nil {
		return "", err
	}
	first := " g.objID = " + s.sample.galaxies[0].id
	err = s.expect(ctx, "SELECT COUNT(DISTINCT w.exact) FROM #words AS w CROSS JOIN #galaxy AS g WHERE"+first+" AND "+fit+" + LEN(w.exact) > 0", "2")
	if err != nil {
		return "", err
	}
	err = s.expect(ctx, "SELECT COUNT(*) FROM #words AS w CROSS JOIN #galaxy AS g CROSS APPLY PhotoZSQL.[Compute].PhotoZSummary_ID("+arguments+
		") AS p WHERE"+first+" AND (p.Reason IS NULL OR p.Reason = w.usual)", "2")
	if err != nil {
		return "", err
	}
	a, err := s.query(ctx, "SELECT CAST(DATABASEPROPERTYEX(DB_NAME(), 'Collation') AS nvarchar(128)), CAST(DATABASEPROPERTYEX('tempdb', 'Collation') AS nvarchar(128))")
	return "no conflict; those of the database and tempdb are " + s.target.secrets.hide(strings.Join(a.cells(), " and ")), err
}

func (s *session) textSize(ctx context.Context) (string, error) {
	const long = "REPLICATE(CAST('x' AS varchar(max)), 5000)"
	if err := s.exec(ctx, fmt.Sprintf(storeArrays, "#long")); err != nil {
		return "", err
	}
	if err := s.needs(ctx, "SET TEXTSIZE 16"); err != nil {
		return "", err
	}
	before, err := s.query(ctx, "SELECT "+long)
	if err != nil {
		return "", err
	}
	if slices.Equal(before.cells(), []string{strings.Repeat("x", 5000)}) {
		s.disconnect()
		return "", skip("the server ignores it")
	}
	if _, err := s.redshifts(ctx, streamed, sampleSize, "SELECT g.objID, "+fitOfArrays+" FROM #long AS g"); err != nil {
		return "", err
	}
	if _, err := s.redshifts(ctx, staged, sampleSize, "SELECT g.objID, "+fitOfArrays+" + 0 FROM #long AS g"); err != nil {
		return "", err
	}
	err = s.expect(ctx, "DECLARE @text varchar(max); SELECT @text = "+long+" FROM #galaxy; SELECT TOP 1 LEN(@text) FROM #galaxy AS g WHERE "+fit+" > 0", "5000")
	if err != nil {
		return "", err
	}
	if err := s.expect(ctx, "SELECT "+long, before.cells()...); err != nil {
		return "", fmt.Errorf("the setting was not kept: %w", err)
	}
	return "it cuts neither arrays nor variables, and stays set", s.exec(ctx, "SET TEXTSIZE 2147483647")
}

// browseMode leaves the key out of the select list, so that the server adds it as a hidden column.
func (s *session) browseMode(ctx context.Context) (string, error) {
	return s.underOption(ctx, "NO_BROWSETABLE", func() (string, error) {
		const query = "SELECT g.objID + 0 AS objID, " + fit + " AS z FROM #galaxy AS g"
		plain, err := s.query(ctx, "SELECT TOP 1 dered_r FROM #galaxy")
		if err != nil {
			return "", err
		}
		if _, err := s.redshifts(ctx, streamed, sampleSize, query); err != nil {
			return "", err
		}
		if _, err := s.stagedFilter(ctx); err != nil {
			return "", err
		}
		if len(plain.cells()) == 1 {
			s.disconnect()
			return "", skip("the server adds no hidden key column")
		}
		return "hidden key columns change no redshift", nil
	})
}

func (s *session) actualPlan(ctx context.Context) (string, error) {
	return s.underOption(ctx, "STATISTICS XML", func() (string, error) {
		plain, err := s.query(ctx, "SELECT TOP 1 objID FROM #galaxy")
		if err != nil {
			return "", err
		}
		if len(plain.tables) == 1 {
			s.disconnect()
			return "", skip("the server sends no plan")
		}
		a, err := s.planned(ctx, streamed, streamedQuery)
		if err != nil {
			return "", err
		}
		if _, err := s.sample.compareRedshifts(a.rows("objID"), sampleSize); err != nil {
			return "", err
		}
		if len(a.tables) == 1 {
			return "", errors.New("the server's plan did not arrive")
		}
		_, err = s.stagedFilter(ctx)
		return "the rows and the plans arrive", err
	})
}

// dynamicScope relies on the refusal of a row with no identity while IDENTITY_INSERT is on.
func (s *session) dynamicScope(ctx context.Context) (string, error) {
	const (
		turnOn = "SET IDENTITY_INSERT #numbered ON; INSERT INTO #numbered (n, z) SELECT TOP 1 @p1, %s FROM #galaxy AS g"
		insert = "INSERT INTO #numbered (z) VALUES (0)"
	)
	dynamic := func(value string, n int) string {
		return fmt.Sprintf("EXEC sp_executesql N'"+turnOn+"', N'@p1 int', %d", value, n)
	}
	if err := s.needs(ctx, "CREATE TABLE #numbered (n int IDENTITY, z float)", dynamic("0", 10), insert); err != nil {
		return "", err
	}
	if err := s.exec(ctx, dynamic(fit, 20), insert); err != nil {
		return "", err
	}
	return "IDENTITY_INSERT ends with the text", s.expect(ctx, "SELECT n FROM #numbered ORDER BY n", "10", "11", "20", "21")
}

func (s *session) snapshot(ctx context.Context) (string, error) {
	err := s.needs(ctx, "SELECT *, CAST(NULL AS float) AS z INTO #isolated FROM #galaxy",
		"SET TRANSACTION ISOLATION LEVEL SNAPSHOT", "BEGIN TRANSACTION", "UPDATE #isolated SET z = 0")
	if err != nil {
		return "", err
	}
	if _, err := s.planned(ctx, lookedUp, "UPDATE g SET z = "+fit+" FROM #isolated AS g"); err != nil {
		return "", err
	}
	if err := s.exec(ctx, "COMMIT TRANSACTION", "SET TRANSACTION ISOLATION LEVEL READ COMMITTED"); err != nil {
		return "", err
	}
	return s.stored(ctx, "#isolated", sampleSize)
}

// caseSensitiveNames fits each galaxy twice, first with a wrong magnitude whose name differs only in case.
func (s *session) caseSensitiveNames(ctx context.Context) (string, error) {
	const source = " FROM (SELECT *, dered_r AS r, dered_r + 1 AS R FROM #galaxy) AS g"
	if err := s.needs(ctx, "SELECT TOP 1 g.r, g.R"+source); err != nil {
		return "", err
	}
	wrong := strings.Replace(fit, "g.dered_r", "g.R", 1)
	right := strings.Replace(fit, "g.dered_r", "g.r", 1)
	return s.redshifts(ctx, staged, sampleSize, "SELECT g.objID, 0 * "+wrong+" + "+right+source)
}

func (s *session) rowVersions(ctx context.Context) (string, error) {
	if err := s.needs(ctx, "CREATE TABLE #versioned (objID bigint, version rowversion)", "INSERT INTO #versioned (objID) SELECT objID FROM #galaxy"); err != nil {
		return "", err
	}
	return s.redshifts(ctx, staged, sampleSize, "SELECT g.objID, "+fit+" + 0 * a.objID * b.objID, a.version, b.version FROM #galaxy AS g"+
		" JOIN #versioned AS a ON a.objID = g.objID JOIN #versioned AS b ON b.objID = g.objID")
}

// percentile stands for aggregates that the planner cannot know, such as a CLR one, which a #temp table cannot hold.
func (s *session) percentile(ctx context.Context) (string, error) {
	const query = "SELECT TOP 1 APPROX_PERCENTILE_CONT(0.9) WITHIN GROUP (ORDER BY %s) FROM #galaxy AS g"
	if err := s.needs(ctx, fmt.Sprintf(query, "g.dered_r")); err != nil {
		return "", err
	}
	before := s.proxy.functions.Stats().Galaxies
	a, err := s.planned(ctx, staged, fmt.Sprintf(query, fit))
	if err != nil {
		return "", err
	}
	fitted := s.proxy.functions.Stats().Galaxies - before
	z, err := strconv.ParseFloat(strings.Join(a.cells(), " "), 64)
	if err != nil {
		return "", err
	}
	const step = 0.01 // of the grid, on whose points many galaxies tie
	if fitted != sampleSize || s.sample.above(z+step) > sampleSize*15/100 || s.sample.above(z-step) < sampleSize*5/100 {
		return "", fmt.Errorf("the 90th percentile is %v, from %d of %d galaxies", z, fitted, sampleSize)
	}
	return "TOP 1 does not cut its input", nil
}
