package funcs

import (
	"flag"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/photozsql/photozsql/internal/testutil/testenv"
)

var update = flag.Bool("update", false, "rewrite the generated part of docs/functions.md")

func TestReferencePageIsCurrent(t *testing.T) {
	const marker = "<!-- The rest is generated: go test ./bridge/internal/funcs -run ReferencePage -update -->\n"
	path := filepath.Join(testenv.Root(t), "docs", "functions.md")
	content, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	introduction, got, _ := strings.Cut(strings.ReplaceAll(string(content), "\r\n", "\n"), marker)
	want := referenceMarkdown(table)
	if *update {
		if err := os.WriteFile(path, []byte(introduction+marker+want), 0o644); err != nil {
			t.Fatal(err)
		}
	} else if diff := cmp.Diff(got, want); diff != "" {
		t.Errorf("docs/functions.md is out of date; run this test with -update:\n%s", diff)
	}
}

func TestTableIsWellFormed(t *testing.T) {
	session := NewService(Options{}).NewSession("")
	for _, f := range table {
		found, err := session.Lookup(nameOf(f.Name))
		if err != nil || found != f && !f.Vector {
			t.Errorf("%s is hidden by another function: %v", f.Name, err)
		}
		if f.Doc == "" || (f.scalar == nil) == (f.table == nil) || (f.table == nil) != (f.Columns == nil) {
			t.Errorf("%s needs a description, and either a result or columns", f.Name)
		}
		if strings.Contains(f.Signature()+f.Returns(), "unknown") {
			t.Errorf("%s has a parameter or result without a type", f.Name)
		}
	}
}

func TestTheOriginalsFunctionsKeepTheirArguments(t *testing.T) {
	session := NewService(Options{}).NewSession("")
	count := 0
	for name, arguments := range map[string]int{
		"Config.RemoveInitialization": 0, "Config.AddMissingValueSpecifier": 1, "Config.ClearMissingValueSpecifiers": 0,
		"Config.SetupTemplateList_*": 7, "Config.SetupTemplateList_LuminositySpecified_*": 10,
		"Config.SetupExtinctionLaw_*": 3, "Config.RemoveExtinctionLaw": 0, "Config.SetupFlatPrior": 0,
		"Config.SetupBenitezHDFPrior_*": 2, "Config.SetupAbsoluteMagnitudeLimitPrior_*": 5, "Config.SetupTemplateTypePrior": 1,
		"Compute.PhotoZMinChiSqr_*": 7, "Compute.PhotoZBayesian_*": 7,
		"Util.ParseDoubleArray1D": 1, "Util.ParseIntArray1D": 1, "Util.ParseDoubleArray1DInvariant": 1, "Util.ParseIntArray1DInvariant": 1,
		"Util.GetTotalCLRMemoryUsage": 0,
	} {
		names := []string{name}
		if stem, twoForms := strings.CutSuffix(name, "*"); twoForms {
			names = []string{stem + "ID", stem + "URL"}
		}
		for _, name := range names {
			count++
			f, err := session.Lookup(nameOf("PhotoZSQL." + name))
			if err != nil || f.CheckArgCount(arguments) != nil || f.CheckArgCount(arguments+1) == nil || f.CheckArgCount(arguments-1) == nil {
				t.Errorf("%s does not take exactly %d arguments: %v", name, arguments, err)
			}
		}
	}
	if count != 25 {
		t.Errorf("%d functions were checked", count)
	}
}
