package main

import (
	"regexp"
	"strings"
	"testing"

	"github.com/urfave/cli/v2"

	"github.com/photozsql/photozsql/internal/setting"
)

func addFlagNames(names map[string]bool, commands []*cli.Command) {
	for _, command := range commands {
		addFlagNames(names, command.Subcommands)
		for _, flag := range command.Flags {
			names[flag.Names()[0]] = true
		}
	}
}

func TestEverySettingHasAFlag(t *testing.T) {
	flags := map[string]bool{}
	addFlagNames(flags, newApp().Commands)
	declared := regexp.MustCompile(`Setting = "(.*)"`).FindAllStringSubmatch(contentOf(t, "../../internal/setting/setting.go"), -1)
	if len(declared) != len(flagOf) {
		t.Errorf("%d settings, but %d flags for them", len(declared), len(flagOf))
	}
	for _, match := range declared {
		_, name, _ := strings.Cut(flagOf[setting.Setting(match[1])], "--")
		if !flags[name] {
			t.Errorf("%s: no command has the flag %q", match[1], name)
		}
	}
}

func TestRemediesNameFlags(t *testing.T) {
	mustFail(t, "name one with --band SDSS/u=u,COLUMN, or give --assume-error 0.05", "fit", tempFile(t, "g.csv", "u,g,r,i,z\n20,19,18,17,17"))
	mustFail(t, "`library add --unit nm|micron`", "library", "add", "--library", t.TempDir(), "filter", "V", tempFile(t, "v.dat", "400 0\n500 1\n600 0"))
	_, messages := mustRun(t, "score", tempFile(t, "r.csv", "name,z_spec,z_phot\ncaf\xe9,0.1,0.1"))
	mustContain(t, messages, "give --encoding")
}
