package main

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/photozsql/photozsql/bridge"
	"github.com/photozsql/photozsql/internal/photoz/trained"
	"github.com/photozsql/photozsql/internal/testutil/librarytest"
	"github.com/photozsql/photozsql/internal/testutil/servertest"
)

// Invented sources, with the usual colours. The last has one band.
const mixedSources = `id,type,point,u,u_err,g,g_err,r,r_err,i,i_err,z,z_err
G_star,6,1,19.40,0.04,18.00,0.02,17.48,0.02,17.30,0.02,17.24,0.03
M_star,6,,23.60,0.6,21.00,0.04,19.52,0.02,18.55,0.02,18.03,0.03
quasar,6,0.9,19.10,0.03,19.00,0.02,18.92,0.02,18.72,0.02,18.62,0.04
galaxy,3,0,20.10,0.08,18.25,0.02,17.30,0.02,16.90,0.02,16.55,0.03
faint,3,-99,,,,,24,0.2,,,,
`

func TestClassifyAddsColumnsAtTheEnd(t *testing.T) {
	fit := []string{"fit", tempFile(t, "mixed.csv", mixedSources), "--filters", "SDSS", "--z-step", "0.02"}
	run := func(flags ...string) (out, messages string) { return mustRun(t, slices.Concat(fit, flags)...) }
	plain, _ := run("--recommended")
	classified, messages := run("--recommended", "--classify")
	mustContain(t, classified, ",status,reason,class,p_galaxy,p_star,p_quasar,z_quasar\n")
	mustContain(t, messages, "galaxy 1, star 2, quasar 1")
	for i, line := range strings.Split(strings.TrimSpace(plain), "\n") {
		if longer := strings.Split(classified, "\n")[i]; !strings.HasPrefix(longer, line+",") {
			t.Errorf("%s became %s", line, longer)
		}
	}
	if got := csvColumn(t, classified, "class"); !slices.Equal(got, []string{"star", "star", "quasar", "galaxy", ""}) {
		t.Errorf("classes %q", got)
	}
	if byPaper, _ := run("--templates", "440", "--classify"); !slices.Equal(csvColumn(t, byPaper, "p_star"), csvColumn(t, classified, "p_star")) {
		t.Errorf("the classes depend on the method for redshifts:\n%s\n%s", byPaper, classified)
	}

	galaxy := func(flags ...string) []float64 {
		return fitted(t, "p_galaxy", slices.Concat(fit[1:], []string{"--recommended", "--classify"}, flags)...)
	}
	unknown, byType, byNumber := galaxy(), galaxy("--point-like", "type=6"), galaxy("--point-like", "point")
	if !(byType[1] < unknown[1]/10) || byNumber[1] != unknown[1] || byNumber[0] != byType[0] {
		t.Errorf("p_galaxy is %g, by type %g, and by a number %g", unknown, byType, byNumber)
	}
	for want, flags := range map[string][]string{
		"as type=VALUE": {"--classify", "--point-like", "type"}, "as id=VALUE": {"--classify", "--point-like", "id"},
		"needs --classify": {"--point-like", "point"}, "--posteriors": {"--classify", "--posteriors"},
	} {
		mustFail(t, want, slices.Concat(fit, []string{"--templates", "440"}, flags)...)
	}
}

func TestFilterGroupFlag(t *testing.T) {
	shifted := tempFile(t, "shifted.csv", "u,u_err,g,g_err,r,r_err,i,i_err,z,z_err\n20.1,0.08,18.25,0.02,17.3,0.02,17.6,0.02,17.25,0.03\n")
	fit := []string{shifted, "--filters", "SDSS", "--templates", "440,460"}
	if plain, grouped := fitted(t, "chi2", fit...)[0], fitted(t, "chi2", append(fit, "--filter-group", "i,SDSS/z=0.5")...)[0]; !(grouped < plain/5) {
		t.Errorf("chi2 is %g, and with the group %g", plain, grouped)
	}
	for want, groups := range map[string][]string{
		"needs the width": {"i,z"}, "none of the bands": {"2MASS=0.1"}, "changes no colour": {"SDSS=0.1"}, "0 to 2 magnitudes": {"z=-1"},
		"in two groups": {"i,z=0.1", "--filter-group", "z=0.2"},
	} {
		mustFail(t, want, slices.Concat([]string{"fit"}, fit, []string{"--filter-group"}, groups)...)
	}
}

// Its stars have the colours of a blue galaxy, so only a model can know them.
func labelledCatalogue(t *testing.T) string {
	var text strings.Builder
	text.WriteString("class,z_spec,u,u_err,g,g_err,r,r_err,i,i_err,z,z_err\n")
	random := rand.New(rand.NewPCG(3, 17))
	lib := librarytest.Builtin(t)
	filters := librarytest.SDSS(t, lib)
	template := librarytest.Templates(t, lib, "440")[0]
	for row := range 160 {
		class, z, magnitudes := "STAR", 0.0, []float64{19.3, 18.1, 17.45, 17.05, 16.8}
		if row%2 == 0 {
			class, z = "Galaxy", 0.05+0.3*random.Float64()
			offset := 18 + 3*z
			reference, _ := template.Magnitude(filters[2], z)
			for i, f := range filters {
				m, _ := template.Magnitude(f, z)
				magnitudes[i] = m - reference + offset
			}
			shift := 0.3 * random.NormFloat64()
			magnitudes[3] += shift
			magnitudes[4] += shift
		}
		fmt.Fprint(&text, class, ",", z)
		for _, m := range magnitudes {
			fmt.Fprint(&text, ",", m+0.02*random.NormFloat64(), ",0.02")
		}
		text.WriteString("\n")
	}
	return tempFile(t, "labelled.csv", text.String()+"UNKNOWN,0,19,0.1,19,0.1,19,0.1,19,0.1,19,0.1\n")
}

func TestTrainLearnsAGroupsWidth(t *testing.T) {
	common := []string{labelledCatalogue(t), "--filters", "SDSS", "--only", "class=Galaxy"}
	model := filepath.Join(t.TempDir(), "model.json")
	train := slices.Concat([]string{"train"}, common, []string{"--templates", "440", "--no-local", "-o", model, "--filter-group"})
	_, messages := mustRun(t, append(train, "i,z=0.25")...)
	mustContain(t, messages, "i,z share an offset of width 0.250 mag", "give --classes class")
	mustRun(t, append(train, "i,z")...)
	learnt, err := trained.ReadFile(model)
	if err != nil || len(learnt.Groups) != 1 || math.Abs(learnt.Groups[0].Width-0.3) > 0.06 {
		t.Fatalf("%+v, %v", learnt.Groups, err)
	}
	chi2 := func(flags ...string) float64 {
		return stat.Mean(fitted(t, "chi2", slices.Concat(common, []string{"--model", model}, flags)...), nil)
	}
	if with, without := chi2(), chi2("--filter-group", "i,z=0"); with > 8 || without < 3*with {
		t.Errorf("the mean chi2 is %g with the model's group, and %g without", with, without)
	}
}

func TestTrainLearnsClassesForFitAndSQL(t *testing.T) {
	dir := t.TempDir()
	common := []string{labelledCatalogue(t), "--filters", "SDSS", "--library", dir}
	train := slices.Concat([]string{"train"}, common, []string{"--templates", "440", "--no-local", "--save", "mine", "--classes"})
	_, messages := mustRun(t, append(train, "class")...)
	mustContain(t, messages, "1 of the rows were left out: the class", "only 0 quasars", "% of 80 stars")
	mustFail(t, "must hold the words", append(train, "u_err")...)
	stars := slices.Concat(common, []string{"--only", "class=STAR", "--classify"})
	before := fitted(t, "p_star", append(stars, "--recommended")...)
	after := fitted(t, "p_star", append(stars, "--model", "mine")...)
	if stat.Mean(before, nil) > 0.7 || stat.Mean(after, nil) < 0.95 {
		t.Errorf("p_star is %g on average with the preset, and %g with the model", stat.Mean(before, nil), stat.Mean(after, nil))
	}

	server := servertest.Start(t, servertest.Embedded, servertest.Options{Functions: bridge.FunctionOptions{Library: bridge.LibraryOptions{Dir: dir}}})
	firstStar := strings.Split(strings.Split(contentOf(t, common[0]), "\n")[2], ",")
	query := fmt.Sprintf("SELECT PStar FROM PhotoZSQL.[Compute].PhotoZClassify_URL(SqlArray.FloatArrayMax.Vector_5(%s, %s, %s, %s, %s), "+
		"SqlArray.FloatArrayMax.Vector_5(0.02, 0.02, 0.02, 0.02, 0.02), 1, '14|15|16|17|18', 0, 0, 0.01, NULL)", firstStar[2], firstStar[4], firstStar[6], firstStar[8], firstStar[10])
	conn := server.Conn(t)
	for _, step := range []struct {
		calls string
		want  float64
	}{
		{"SELECT PhotoZSQL.Config.LoadModel('mine'); SELECT PhotoZSQL.Config.AddMissingValueSpecifier(-9999)", after[0]},
		{"SELECT PhotoZSQL.Config.RemoveInitialization(); SELECT PhotoZSQL.Config.SetupTemplateList_URL('440', 1, 0.001, 1.001, 0.01, 0, 11)", before[0]},
	} {
		var got float64
		_, err := conn.ExecContext(t.Context(), step.calls)
		if err := errors.Join(err, conn.QueryRowContext(t.Context(), query).Scan(&got)); err != nil || math.Abs(got/step.want-1) > 1e-5 {
			t.Errorf("after %s: PStar is %g, and in the file %g: %v", step.calls, got, step.want, err)
		}
	}
}
