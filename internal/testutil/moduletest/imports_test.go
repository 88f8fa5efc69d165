package moduletest

import (
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/photozsql/photozsql/internal/testutil/testenv"
)

const module = "github.com/photozsql/photozsql"

// A layer is a directory with all that is below it, less any layer of its own.
type layer struct {
	dir     string
	imports string // the other layers that it may import
}

// layers go from the bottom up: each imports only earlier ones.
var layers = []layer{
	{"internal/physics", ""},
	{"internal/setting", ""},
	{"engine", "internal/physics"},
	{"internal/files", "internal/setting"},
	{"internal/photoz", "internal/physics internal/setting engine internal/files"},
	{"internal/survey", "internal/physics internal/setting engine internal/files internal/photoz"},
	{"internal/tools", "internal/physics engine internal/files internal/photoz internal/survey"},
	{"tds", ""},
	{"bridge/backend", "tds"},
	{"internal/sql", "tds bridge/backend"},
	{"internal/sql/client", "internal/sql"},
	{"internal/sql/filetable", "tds internal/sql internal/files"},
	{"sqlserver", "tds bridge/backend internal/sql"},
	{"postgres", "tds bridge/backend internal/sql"},
	{"embedded", "tds bridge/backend internal/sql internal/sql/filetable internal/files"},
	{"bridge", "internal/physics internal/setting engine internal/files internal/photoz tds bridge/backend internal/sql"},
	{"internal/web", "internal/setting internal/files tds internal/sql bridge"},
	{"cmd", "internal/web internal/physics internal/setting engine internal/files internal/photoz internal/survey tds bridge/backend internal/sql internal/sql/client sqlserver postgres embedded bridge"},
}

// layerOf returns the place in layers of a package of ours, or -1.
func layerOf(path string) int {
	found := -1
	for i, l := range layers {
		within := strings.HasPrefix(path+"/", module+"/"+l.dir+"/")
		if within && (found < 0 || len(l.dir) > len(layers[found].dir)) {
			found = i
		}
	}
	return found
}

// goList returns the words of each line that go list prints.
func goList(t *testing.T, args ...string) (lines [][]string) {
	t.Helper()
	list := exec.CommandContext(t.Context(), testenv.Program(t, "go"), append([]string{"list"}, args...)...)
	list.Dir = testenv.Root(t)
	out, err := list.Output()
	if err != nil {
		t.Fatalf("go list %v: %v", args, err)
	}
	for line := range strings.Lines(string(out)) {
		lines = append(lines, strings.Fields(line))
	}
	return lines
}

func TestImportsPointOneWay(t *testing.T) {
	for _, line := range goList(t, "-f", `{{.ImportPath}} {{join .Imports " "}}`, "./...") {
		from := layerOf(line[0])
		if from < 0 {
			if !strings.HasPrefix(line[0], module+"/internal/testutil/") {
				t.Errorf("%s belongs to no layer", line[0])
			}
			continue
		}
		for _, imported := range line[1:] {
			to := layerOf(imported)
			if !strings.HasPrefix(imported, module) || to == from {
				continue
			}
			if to < 0 || to > from || !slices.Contains(strings.Fields(layers[from].imports), layers[to].dir) {
				t.Errorf("%s may not import %s", line[0], imported)
			}
		}
	}
}

func TestProxiesLinkNoFileFormatsAndNoDuckDB(t *testing.T) {
	for _, line := range goList(t, "-deps", "./sqlserver", "./postgres", "./bridge") {
		if strings.Contains(line[0], "parquet") || strings.Contains(line[0], "duckdb") {
			t.Errorf("a proxy links %s", line[0])
		}
	}
}
