package bridge_test

import (
	"strings"
	"testing"

	"github.com/photozsql/photozsql/bridge"
	"github.com/photozsql/photozsql/internal/sql/appendix"
	"github.com/photozsql/photozsql/internal/testutil/servertest"
)

func TestInitNeedsNoLogin(t *testing.T) {
	eachMode(t, bridge.Options{}, func(t *testing.T, s *servertest.Server) {
		script := "SET NOCOUNT ON\n" + appendix.Configure + "\nGO\nDECLARE @z float\nSELECT @z = 0.125\n" + configure("@z")
		if err := s.Init(t.Context(), script); err != nil {
			t.Fatal(err)
		}
		onGrid := "SELECT CAST(ROUND(1000 * " + fit("1") + ", 0) AS int) % 50"
		wantText(t, servertest.Text(t, s.Conn(t), onGrid), "25")

		wantError(t, s.Init(t.Context(), configure("2.0")+"\n"+configure("0.01")), "-9999", "SetupTemplateList_ID")
		wantError(t, s.Init(t.Context(), "DECLARE @r int = "+strings.TrimPrefix(configure("2.0"), "SELECT")), "-9999")
		wantText(t, servertest.Text(t, s.Conn(t), onGrid), "25")
	})
}

func TestInitCannotUseADatabaseWithLogins(t *testing.T) {
	s := servertest.Start(t, servertest.Proxied, servertest.Options{})
	wantError(t, s.Init(t.Context(), "PRINT 1\nGO\nSELECT 1\nSELECT * FROM t\n"+configure("0.01")), "line 4", "needs the database")
	wantError(t, s.Init(t.Context(), "SELECT 1 WHERE 1 = 0"), "needs the database")
}

func TestInitTellsAFailureFromTextThatLooksLikeOne(t *testing.T) {
	s := servertest.Start(t, servertest.Embedded, servertest.Options{})
	if err := s.Init(t.Context(), "PRINT 'PhotoZSQL.Config.SetupFlatPrior returned -9999 for 1 row'; SELECT 1"); err != nil {
		t.Error(err)
	}
}

func TestInitUsesTheEmbeddedDatabase(t *testing.T) {
	s := servertest.Start(t, servertest.Embedded, servertest.Options{})
	if err := s.Init(t.Context(), "SELECT "+same("3")+" AS n INTO t"); err != nil {
		t.Fatal(err)
	}
	wantText(t, servertest.Text(t, s.Conn(t), "SELECT n FROM t"), "3")
}
