//go:build crossbuilt

package golden

import (
	"os"
	"os/exec"
	"strings"
	"testing"
)

// .ci/test-arm64 names the emulator and the program.
func TestCrossBuiltFitGivesTheReleasedAnswers(t *testing.T) {
	program := strings.Fields(os.Getenv("PHOTOZSQL_TEST_PROGRAM"))
	if len(program) == 0 {
		t.Fatal("PHOTOZSQL_TEST_PROGRAM is not set")
	}
	args := append(program[1:], "fit", "--offline", "--library", "builtin", Galaxies(t))
	fit := exec.CommandContext(t.Context(), program[0], args...)
	fit.Stderr = t.Output()
	out, err := fit.Output()
	if err != nil {
		t.Fatal(err)
	}
	CheckCSV(t, "fit.csv", string(out))
}
