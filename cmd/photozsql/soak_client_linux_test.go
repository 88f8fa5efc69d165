//go:build cgo && soak

package main

import (
	"context"
	"database/sql"
	"fmt"
	"math/rand/v2"
	"net"
	"strings"
	"testing"
	"time"

	mssql "github.com/microsoft/go-mssqldb"

	"github.com/photozsql/photozsql/internal/testutil/servertest"
)

const (
	soakTables = "SELECT value, CAST(value AS varchar(9)) AS name INTO galaxies FROM GENERATE_SERIES(1, 2000) CREATE TABLE scratch (a int)"
	// longSum keeps the database busy for hours.
	longSum = "SELECT SUM(SQRT(a.value + 1e0 * b.value)) FROM " + endlessRows + " AS a, galaxies AS b"
)

// goodQueries must always give the answer that they gave on the idle server.
var goodQueries = []string{
	"SELECT COUNT(*), MAX(name) FROM galaxies",
	fitOneGalaxy,
	"SELECT TOP 200 value, " + seriesFit + " FROM galaxies AS g ORDER BY value",
	"SELECT COUNT(*) FROM galaxies AS g WHERE value <= 500 AND " + seriesFit + " > 0.1",
	"SELECT ROUND((" + stagedPosteriors(900) + "), 6)", // which spools to disk
	"BEGIN TRAN SELECT value, 0e0 AS z INTO #mine FROM galaxies WHERE value <= 50 UPDATE g SET z = " + seriesFit +
		" FROM #mine AS g SELECT MAX(z) FROM #mine DROP TABLE #mine COMMIT",
	"SELECT 1" + strings.Repeat(" PRINT 1", 40),
	"SELECT " + nested(22, "NULLIF(", "value", ", 0)") + " FROM galaxies WHERE value = 7",
	"SELECT COUNT(*) FROM (SELECT t COLLATE Latin1_General_CS_AS AS t FROM (VALUES ('a'), ('A')) AS v (t)) AS d GROUP BY t",
}

// mistakes must each draw an error with this text, and leave the connection usable.
var mistakes = []struct{ name, sql, want string }{
	{"huge values", "SELECT MAX(LEN(REPLICATE(CAST(name AS varchar(max)), 100000000))) FROM galaxies", "mssql: "},
	{"large values in many rows", "SELECT MAX(LEN(REPLICATE(CAST(name AS varchar(max)), 1000000))) FROM galaxies", "mssql: "},
	{"too many galaxies", "SELECT " + seriesFit + " FROM " + endlessRows + " AS g", "20000 galaxies"},
	{"posteriors past the staging space", stagedPosteriors(10000), "staging space"},
	{"staged cross join", strings.Replace(stagedPosteriors(2000000000), " AS g ", " AS g CROSS JOIN galaxies AS h ", 1), "staging space"},
	{"huge batch", "INSERT scratch VALUES " + joined(100000, "(?)", ","), "larger than the server's limit"},
	{"deep nesting", "SELECT " + nested(300, "(", "1", ")"), "nested too deeply"},
	{"locked configuration", setUpTemplates, "shared and locked"},
	{"no rights", "SELECT PhotoZSQL.Admin.CacheClear()", "not an administrator"},
	{"bad name", "SELECT " + seriesFit + " FROM missing AS g", "Invalid object name"},
	{"failure among the rows", "SELECT 1 / (value - 1500), " + seriesFit + " FROM galaxies AS g", "ivide by zero"},
}

// longQueries are there to be interrupted. The last two may end first, at a limit.
var longQueries = []string{
	endlessWait, longSum, "SELECT value FROM " + endlessRows,
	"WHILE 1 = 1 SELECT MAX(" + seriesFit + ") FROM galaxies AS g", stagedPosteriors(10000), "SELECT " + seriesFit + " FROM " + endlessRows + " AS g",
}

func soakAnswers(s *cappedServer) (answers []string) {
	db := s.DB(s.t)
	defer db.Close()
	for _, query := range goodQueries {
		answers = append(answers, servertest.Text(s.t, db, query))
	}
	return answers
}

type soakClient struct {
	t       *testing.T
	server  *servertest.Server
	random  *rand.Rand
	answers []string
	tally   *tally

	db     *sql.DB
	conn   *sql.Conn
	socket net.Conn
}

// DialContext keeps the socket, so that the client can vanish without a word.
func (c *soakClient) DialContext(ctx context.Context, network, address string) (socket net.Conn, err error) {
	c.socket, err = new(net.Dialer).DialContext(ctx, network, address)
	return c.socket, err
}

func (c *soakClient) connect() error {
	connector, err := mssql.NewConnector(c.server.URL())
	if err != nil {
		return err
	}
	connector.Dialer = c
	c.db = sql.OpenDB(connector)
	c.conn, err = c.db.Conn(c.t.Context())
	return err
}

func (c *soakClient) disconnect() {
	if c.conn != nil {
		c.conn.Close()
		c.db.Close()
		c.conn = nil
	}
}

func (c *soakClient) runUntil(deadline time.Time) {
	defer c.disconnect()
	for time.Now().Before(deadline) && !c.t.Failed() {
		if c.conn == nil {
			if err := c.connect(); err != nil {
				c.t.Error("a login failed: ", err)
				return
			}
		}
		switch dice := c.random.IntN(100); {
		case dice < 70:
			c.askGoodQuery()
		case dice < 85:
			c.makeMistake()
		case dice < 91:
			c.cancel()
		case dice < 97:
			c.abandon("disconnects in a transaction", func(string) { c.socket.Close() })
		default:
			c.abandon("KILLs", c.kill)
		}
	}
}

func (c *soakClient) askGoodQuery() {
	i := c.random.IntN(len(goodQueries))
	rows, err := servertest.Rows(c.t.Context(), c.conn, goodQueries[i])
	if got := strings.Join(rows, "\n"); err != nil || got != c.answers[i] {
		c.t.Errorf("a good query failed: %.80s\ngave %.200s, %v", goodQueries[i], got, err)
	}
	c.tally.add("good queries")
}

func (c *soakClient) makeMistake() {
	m := mistakes[c.random.IntN(len(mistakes))]
	if _, err := c.conn.ExecContext(c.t.Context(), m.sql); err == nil || !strings.Contains(err.Error(), m.want) {
		c.t.Errorf("%s: %.300v, want %q", m.name, err, m.want)
	}
	c.tally.add("mistakes")
}

func (c *soakClient) patience() time.Duration {
	return time.Duration(1+c.random.IntN(300)) * time.Millisecond
}

func (c *soakClient) longQuery() string { return longQueries[c.random.IntN(len(longQueries))] }

func (c *soakClient) cancel() {
	ctx, cancel := context.WithCancel(c.t.Context()) // not a deadline, after which the driver drops its connection
	defer time.AfterFunc(c.patience(), cancel).Stop()
	defer cancel()
	began := time.Now()
	if _, err := c.conn.ExecContext(ctx, c.longQuery()); err == nil {
		c.t.Error("an endless query succeeded")
	}
	took := time.Since(began)
	if err := c.conn.PingContext(c.t.Context()); err != nil {
		const driverPatience = 5 * time.Second
		if took < driverPatience {
			c.t.Errorf("a cancel after %v cost the connection: %v", took, err)
		}
		c.tally.add("cancels too slow for the driver, which dropped its connection")
		c.disconnect()
	}
	c.tally.add("cancels")
}

// abandon ends the connection from outside, while a query runs in a transaction that has written.
func (c *soakClient) abandon(kind string, end func(spid string)) {
	defer c.disconnect()
	spid, err := servertest.Rows(c.t.Context(), c.conn, "BEGIN TRAN INSERT scratch VALUES (1) SELECT @@SPID")
	if err != nil {
		c.t.Error("a good write failed: ", err)
		return
	}
	query := c.longQuery()
	ended := make(chan struct{})
	go func() {
		defer close(ended)
		_, _ = c.conn.ExecContext(c.t.Context(), query)
	}()
	time.Sleep(c.patience())
	end(spid[0])
	<-ended
	c.tally.add(kind)
}

func (c *soakClient) kill(spid string) {
	db, err := sql.Open("sqlserver", c.server.As("ops", "x").URL())
	if err == nil {
		defer db.Close()
		_, err = db.ExecContext(c.t.Context(), fmt.Sprint("KILL ", spid))
	}
	if err != nil {
		c.t.Error("KILL failed: ", err)
		c.socket.Close()
	}
}
