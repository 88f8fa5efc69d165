package bridge_test

import (
	"strings"
	"testing"

	"github.com/photozsql/photozsql/internal/sql/appendix"
	"github.com/photozsql/photozsql/internal/testutil/golden"
	"github.com/photozsql/photozsql/internal/testutil/servertest"
)

func TestAppendixGivesTheReleasedAnswers(t *testing.T) {
	options := servertest.Options{Tables: map[string]string{"DR12.Galaxy": golden.Galaxies(t)}}
	for _, mode := range []servertest.Mode{servertest.Embedded, servertest.Proxied, servertest.Postgres} {
		t.Run(string(mode), func(t *testing.T) {
			conn := servertest.Start(t, mode, options).Conn(t)
			rows := func(batch string) []string { return strings.Split(servertest.Text(t, conn, batch), "\n") }

			var configured []string
			for i, record := range golden.Records(t, "1-configure.csv") {
				if i%2 == 1 { // each result is a header and a row
					configured = append(configured, record[0])
				}
			}
			wantText(t, servertest.Text(t, conn, appendix.Configure), strings.Join(configured, "\n"))
			golden.CheckRows(t, "2-maximum-likelihood.csv", rows(appendix.MaximumLikelihood))
			golden.CheckRows(t, "3-bayesian.csv", rows(appendix.Bayesian))
		})
	}
}
