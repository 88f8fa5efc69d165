package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

func TestNoCommandWritesOverItsInput(t *testing.T) {
	const table = "u,g,r,i,z,z_spec,z_phot\n20,19,18,17.5,17,0.1,0.1\n"
	for _, command := range []string{"fit", "calibrate", "train", "plot redshifts", "plot posterior", "plot spectrum"} {
		name := "same.csv"
		if strings.HasPrefix(command, "plot") {
			name = "same.svg"
		}
		path := tempFile(t, name, table)
		link := filepath.Join(t.TempDir(), name)
		if err := os.Link(path, link); err != nil {
			t.Fatal(err)
		}
		mustFail(t, "would replace the catalogue", append(strings.Fields(command), path, "-o", link)...)

		file, err := os.OpenFile(path, os.O_RDWR|os.O_APPEND, 0)
		if err != nil {
			t.Fatal(err)
		}
		defer file.Close()
		piped := childCommand(t, append(strings.Fields(command), "-", "-o", path)...)
		piped.Stdin = file
		said, _ := piped.CombinedOutput()
		mustContain(t, string(said), "would replace the catalogue on standard input")
		if command == "fit" {
			var complaint strings.Builder
			appending := childCommand(t, "fit", path)
			appending.Stdout = file
			appending.Stderr = &complaint
			_ = appending.Run()
			mustContain(t, complaint.String(), "would replace the catalogue")
		}
		if got := contentOf(t, path); got != table {
			t.Errorf("%s left %q", command, got)
		}
	}

	catalogue := tempFile(t, "galaxies.csv", table)
	filter := tempFile(t, "g.csv", "4000,0\n4500,1\n5000,1\n5500,0\n")
	fit := []string{"fit", catalogue, "--assume-error", "0.1", "--band", "16=r", "--band", "17=i", "-o", filter}
	mustFail(t, "would replace the filter", append(fit, "--band", filter+"=g")...)
	mustFail(t, "would replace the filter", append(fit, "--filters", filepath.Dir(filter))...)
	mustFail(t, "would replace the calibration", append(fit, "--calibration", filter)...)
	mustFail(t, "would replace the model", append(fit, "--model", filter)...)
}

// childCommand is photozsql as a process, offline and with the built-in library.
func childCommand(t testing.TB, args ...string) *exec.Cmd {
	cmd := exec.CommandContext(t.Context(), os.Args[0], args...)
	cmd.Env = append(os.Environ(), childVariable+"=true", "PHOTOZSQL_OFFLINE=true", "PHOTOZSQL_LIBRARY=builtin")
	return cmd
}
