package funcs_test

import (
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/photozsql/photozsql/bridge"
	"github.com/photozsql/photozsql/internal/testutil/servertest"
)

const fewRedshifts = "SetupTemplateList_URL('440|460', 1.0, 0.001, 0.601, 0.02, 0, 1)"

// Invented sources. The last has one band.
const inventedSources = `(VALUES
	(1, 20.10, 18.25, 17.30, 16.90, 16.55, NULL), (2, 19.40, 18.00, 17.48, 17.30, 17.24, NULL), (3, 19.40, 18.00, 17.48, 17.30, 17.24, 1),
	(4, 19.10, 19.00, 18.92, 18.72, 18.62, 1), (5, 19.10, 19.00, 18.92, 18.72, 18.62, 6), (6, 19.10, NULL, NULL, NULL, NULL, 0)
) AS s(id, u, g, r, i, z, point)`

func classesOf(columns string) string {
	call := galaxy{values: vectorOf("s.u", "s.g", "s.r", "s.i", "s.z"), errors: floats(0.03, 0.02, 0.02, 0.02, 0.03), softening: 0.01}.call("[Compute].PhotoZClassify", "s.point")
	return "SELECT " + columns + " FROM " + inventedSources + " CROSS APPLY " + call + " AS c ORDER BY s.id"
}

func TestClassesAndGroupsOnEveryBackEnd(t *testing.T) {
	for _, mode := range []servertest.Mode{servertest.Embedded, servertest.Proxied, servertest.Postgres} {
		t.Run(string(mode), func(t *testing.T) {
			server := servertest.Start(t, mode, servertest.Options{Functions: bridge.FunctionOptions{Scope: bridge.ScopeSession}})
			checkClasses(t, userOf(t, server))
			checkGroups(t, server)
		})
	}
}

func checkClasses(t *testing.T, u *user) {
	u.configure(fewRedshifts)
	want := [][]any{{"galaxy"}, {"star"}, {"star"}, {"quasar"}, {nil}, {nil}}
	if diff := cmp.Diff(want, u.rows(classesOf("c.Class"))); diff != "" {
		t.Error(diff)
	}
	u.wantMessage("stand-ins")
	wantClose(t, "status", u.column(classesOf("c.Status")), []float64{0, 0, 0, 0, -9999, -4}, 0)
	wantClose(t, "sums", u.column(classesOf("c.PGalaxy + c.PStar + c.PQuasar"))[:4], []float64{1, 1, 1, 1}, 1e-12)
	wantClose(t, "the quasar's redshift", u.column(classesOf("c.QuasarRedshift"))[3:4], []float64{1.9}, 0.25)
	if p := u.column(classesOf("c.PGalaxy")); !(p[2] < p[1]/50) {
		t.Errorf("a star is a galaxy with probability %g, and if it is point-like with %g", p[1], p[2])
	}
}

func checkGroups(t *testing.T, server *servertest.Server) {
	shifted := galaxy{values: floats(magnitudes[0], magnitudes[1], magnitudes[2], magnitudes[3]+0.7, magnitudes[4]+0.7)}
	u := userOf(t, server)
	u.configure(fewRedshifts)
	plain := u.chi2(shifted)
	u.configure("SetupFilterGroup_URL('O''Brien', 'SDSS/i|18', 0.5)")
	grouped := u.chi2(shifted)
	other := userOf(t, server)
	other.rows(u.rows("SELECT PhotoZSQL.Admin.ConfigScript()")[0][0].(string))
	if restored := other.chi2(shifted); !(grouped < plain/5) || restored != grouped {
		t.Errorf("chi2 is %g, with the group %g, and after its script %g", plain, grouped, restored)
	}
	u.configure("RemoveFilterGroups()")
	if removed := u.chi2(shifted); removed != plain {
		t.Errorf("chi2 is %g again, not %g", removed, plain)
	}
	u.wantCode("PhotoZSQL.Config.SetupFilterGroup_URL('a', '17', -0.1)", -9999, "0 to 2 magnitudes")
	u.wantCode("PhotoZSQL.Config.SetupFilterGroup_URL('', '17', 0.1)", -9999, "needs a name")
}

func TestClassesNeedNoOtherCall(t *testing.T) {
	if got := builtinUser(t).rows(classesOf("TOP 2 c.Class")); !cmp.Equal(got, [][]any{{"galaxy"}, {"star"}}) {
		t.Errorf("with nothing set up: %v", got)
	}
}
