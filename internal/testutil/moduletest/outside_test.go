package moduletest

import (
	"bufio"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/photozsql/photozsql/bridge"
	"github.com/photozsql/photozsql/internal/testutil/servertest"
	"github.com/photozsql/photozsql/internal/testutil/testenv"
)

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func readFile(t *testing.T, elem ...string) string {
	t.Helper()
	data, err := os.ReadFile(filepath.Join(elem...))
	check(t, err)
	return string(data)
}

// buildOutside builds a program in a module of its own, which requires this one, and returns its path.
func buildOutside(t *testing.T, source string) string {
	t.Helper()
	root := testenv.Root(t)
	// Our own requirements are in the module cache, so the build needs no network.
	goMod := strings.Replace(readFile(t, root, "go.mod"), module, "example.org/outside", 1)
	goMod += fmt.Sprintf("\nrequire %s v0.0.0\nreplace %[1]s => %q\n", module, root)
	dir := t.TempDir()
	for name, text := range map[string]string{"go.mod": goMod, "go.sum": readFile(t, root, "go.sum"), "main.go": source} {
		check(t, os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600))
	}
	program := filepath.Join(dir, "outside.exe")
	build := exec.CommandContext(t.Context(), testenv.Program(t, "go"), "build", "-o", program)
	build.Dir = dir
	build.Env = append(os.Environ(), "GOPROXY=off", "GOWORK=off")
	if out, err := build.CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	return program
}

func TestAProgramForTheReleasedEngineBuilds(t *testing.T) {
	buildOutside(t, readFile(t, "testdata", "released.go"))
}

// documentedProxy returns the manual's program, with other options for its library.
func documentedProxy(t *testing.T, libraryOptions string) string {
	_, source, _ := strings.Cut(readFile(t, testenv.Root(t), "docs", "embedding.md"), "```go\n")
	source, _, _ = strings.Cut(source, "```")
	const download = "bridge.LibraryOptions{Install: true}"
	if !strings.Contains(source, download) {
		t.Fatalf("the manual's program lacks %s", download)
	}
	return strings.Replace(source, download, "bridge.LibraryOptions{Offline: true, "+libraryOptions+"}", 1)
}

// runProxy starts a program in front of a server that has no functions, and a certificate
// that Go refuses unless told otherwise, which our go.mod cannot do for the program.
func runProxy(t *testing.T, program string) *servertest.Server {
	certificate, _ := servertest.AutomaticCertificate(t)
	upstream := servertest.Serve(t, bridge.Options{Backend: servertest.Database(t, nil), Certificate: certificate})
	proxy := exec.CommandContext(t.Context(), program, upstream.URL("TrustServerCertificate=true"), "127.0.0.1:0")
	proxy.Env = append(os.Environ(), "GODEBUG=")
	log, err := proxy.StderrPipe()
	check(t, err)
	check(t, proxy.Start())
	t.Cleanup(func() { _ = proxy.Wait() }) // the test's end kills it
	line, _ := bufio.NewReader(log).ReadString('\n')
	_, address, listening := strings.Cut(line, "listening on ")
	if !listening {
		t.Fatalf("the program said %q", line)
	}
	return &servertest.Server{Addr: strings.TrimSpace(address), User: upstream.User, Password: upstream.Password}
}

// checkProxy fits a red galaxy with no Config call, so by the preset.
func checkProxy(t *testing.T, proxy *servertest.Server, wantSource string) {
	const query = `SELECT f.Source, ROUND(pz.Redshift, 1)
		FROM (SELECT 19.93 AS u, 17.98 AS g, 17.00 AS r, 16.60 AS i, 16.28 AS z) AS m
		CROSS APPLY PhotoZSQL.[Compute].PhotoZSummary_URL(SqlArray.FloatArrayMax.Vector_5(u, g, r, i, z),
			SqlArray.FloatArrayMax.Vector_5(0.05, 0.01, 0.01, 0.01, 0.02), 1, 'SDSS/u|SDSS/g|SDSS/r|SDSS/i|SDSS/z', 0.0, 0, 0.01) AS pz
		JOIN PhotoZSQL.Util.ListFilters() AS f ON f.Name = 'SDSS/r'`
	if got, want := servertest.Text(t, proxy.DB(t), query), wantSource+"|0.1"; got != want {
		t.Errorf("got %s; want %s", got, want)
	}
}

func TestAnOutsideModuleEmbedsTheProxy(t *testing.T) {
	source := documentedProxy(t, `Dir: "builtin"`)
	checkProxy(t, runProxy(t, buildOutside(t, source)), "built-in")
}

func TestAnOutsideModuleInstallsThePublishedCurves(t *testing.T) {
	options := fmt.Sprintf("Install: true, InstallFrom: %q, Dir: %q", testenv.Data(t, "upstream"), t.TempDir())
	checkProxy(t, runProxy(t, buildOutside(t, documentedProxy(t, options))), "published")
}
