package main

import (
	"os/exec"
	"strings"
	"testing"

	"github.com/photozsql/photozsql/internal/testutil/testenv"
)

func TestBashCompletion(t *testing.T) {
	script, _ := mustRun(t, "completion", "bash")
	for typed, want := range map[string]string{
		"li":                 "library",
		"library a":          "add",
		"library add --de":   "--detector",
		"fit a.csv --poster": "--posteriors",
		"fit sc":             "",
	} {
		ask := "COMP_WORDS=(photozsql " + typed + "); COMP_CWORD=$((${#COMP_WORDS[@]}-1)); _photozsql; echo ${COMPREPLY[*]}"
		got, err := exec.Command(testenv.Program(t, "bash"), "-c", script+ask).CombinedOutput()
		if err != nil || strings.TrimSpace(string(got)) != want {
			t.Errorf("%q completes to %q (%v), want %q", typed, got, err, want)
		}
	}
	mustFail(t, "bash, zsh or fish", "completion")
}
