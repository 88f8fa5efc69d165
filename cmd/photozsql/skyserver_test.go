//go:build cgo

package main

import (
	"testing"

	"github.com/photozsql/photozsql/bridge"
	"github.com/photozsql/photozsql/internal/testutil/golden"
	"github.com/photozsql/photozsql/internal/testutil/servertest"
	"github.com/photozsql/photozsql/internal/testutil/tdstest"
)

func TestServeInFrontOfSkyServer(t *testing.T) {
	database := &servertest.Guarded{Backend: servertest.Database(t, map[string]string{"Galaxy": golden.Galaxies(t)})}
	upstream := tdstest.PlainURL(servertest.Serve(t, bridge.Options{Backend: database}).Addr)
	const (
		plain  = "'SELECT TOP 2 * FROM Pz.dbo.GalaxyPhotoz ORDER BY objID'"
		sorted = "'SELECT COUNT(*) AS fitted FROM Pz.dbo.GalaxyPhotoz WHERE Status = 0'"
	)
	first := startAdminServer(t, "--upstream", upstream, "--database-name", "Pz", "--init", "../../packaging/skyserver.sql")
	want, _ := mustRun(t, first.as("web", "query", "--format", "csv", "EXEC spExecuteSQL "+plain)...)
	mustContain(t, want, "objID,ra,dec,Redshift,")
	_, why, _ := runCommand(t, first.as("web", "query", "EXEC spExecuteSQL "+sorted)...)
	mustContain(t, why, "allow such plans with --wrapper-staging.")
	_, why, _ = runCommand(t, first.as("web", "query", "EXEC spRun 'me', "+plain)...)
	mustContain(t, why, "name it with --wrapper spRun.")

	script, _ := mustRun(t, first.as("ops", "cache", "config")...)
	second := startAdminServer(t, "--upstream", upstream, "--database-name", "Other,Pz", "--init", tempFile(t, "init.sql", script),
		"--wrapper", "none", "--wrapper", "spRun:@sql", "--wrapper-staging")
	got, _ := mustRun(t, second.as("web", "query", "--format", "csv", "EXEC spRun 'me', "+plain)...)
	mustContain(t, got, want)
	got, _ = mustRun(t, second.as("web", "query", "--format", "csv", "EXEC spRun 'me', "+sorted)...)
	mustContain(t, got, "fitted\n")
	_, why, _ = runCommand(t, second.as("web", "query", "EXEC spExecuteSQL "+plain)...)
	mustContain(t, why, "name it with --wrapper spExecuteSQL.")

	mustFail(t, "a wrapper is NAME[:PARAMETER[:LIMIT]]", "serve", "--library", "builtin", "--offline", "--wrapper", "p:0")
}
