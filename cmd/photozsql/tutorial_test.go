package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/photozsql/photozsql/internal/testutil/servertest"
	"github.com/photozsql/photozsql/internal/testutil/testenv"
)

var fencedBlock = regexp.MustCompile("(?ms)^```(\\w*)\n(.*?)^```$")

// TestTutorial runs the page's sh blocks in an empty directory. Each line of
// a text block must be in the output of the commands before it.
func TestTutorial(t *testing.T) {
	servertest.NeedEmbedded(t)
	bash := testenv.Program(t, "bash")
	page := contentOf(t, filepath.Join(testenv.Root(t), "docs", "tutorial.md"))
	putProgramOnPath(t)
	t.Setenv("PHOTOZSQL_OFFLINE", "true")
	t.Setenv("PHOTOZSQL_LIBRARY", t.TempDir())
	t.Setenv("PHOTOZSQL_SERVER", "sqlserver://127.0.0.1:0") // never a server that the test did not start
	t.Chdir(t.TempDir())

	var output string
	for _, block := range fencedBlock.FindAllStringSubmatch(page, -1) {
		language, text := block[1], block[2]
		switch {
		case language == "text":
			for line := range strings.Lines(text) {
				mustContain(t, singleSpaced(output), singleSpaced(line))
			}
		case language != "sh":
			t.Fatalf("a block is neither sh nor text:\n%s", text)
		case strings.HasPrefix(text, "photozsql serve "):
			_, address := startProcess(t, strings.Fields(text)[2:]...)
			t.Setenv("PHOTOZSQL_SERVER", "sqlserver://"+address)
		default:
			printed, err := exec.CommandContext(t.Context(), bash, "-e", "-o", "pipefail", "-c", text).CombinedOutput()
			if err != nil {
				t.Fatalf("%s%v:\n%s", text, err, printed)
			}
			output = string(printed)
		}
	}
	for file, rows := range map[string]int{"redshifts.csv": 2000, "mine-redshifts.csv": 3, "from-sql.csv": 2000} {
		if got := strings.Count(contentOf(t, file), "\n") - 1; got != rows {
			t.Errorf("%s has %d rows, want %d", file, got, rows)
		}
	}
}

func singleSpaced(text string) string { return strings.Join(strings.Fields(text), " ") }

func putProgramOnPath(t *testing.T) {
	self, err := os.Executable()
	if err != nil {
		t.Fatal(err)
	}
	dir := t.TempDir()
	if err := os.Symlink(self, filepath.Join(dir, "photozsql")); err != nil {
		t.Fatal(err)
	}
	t.Setenv("PATH", dir+string(os.PathListSeparator)+os.Getenv("PATH"))
	t.Setenv(childVariable, "true")
}
