//go:build cgo

package main

import (
	"maps"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/dustin/go-humanize"
	"github.com/urfave/cli/v2"

	"github.com/photozsql/photozsql/internal/testutil/testenv"
)

// A documentedLimit is a row of the table in docs/deployment.md.
type documentedLimit struct{ name, value, flag string }

func documentedLimits(t *testing.T) (limits []documentedLimit) {
	page := contentOf(t, filepath.Join(testenv.Root(t), "docs", "deployment.md"))
	_, section, _ := strings.Cut(page, "\n## Limits\n")
	section, _, _ = strings.Cut(section, "\n## ")
	if strings.Count(section, "\n|---") != 1 {
		t.Fatal("the limits must stand in one table")
	}
	for line := range strings.Lines(section) {
		if cells := strings.Split(line, "|"); len(cells) > 4 {
			limits = append(limits, documentedLimit{strings.TrimSpace(cells[1]), strings.TrimSpace(cells[2]), strings.Trim(cells[3], " `-")})
		}
	}
	return limits[2:]
}

// quantity reads a count, a size or a time. Other text gives 0.
func quantity(text string) int64 {
	if duration, err := time.ParseDuration(text); err == nil {
		return int64(duration)
	}
	number, _ := humanize.ParseBytes(strings.Trim(text, `"`))
	return int64(number)
}

func TestLimitsTableMatchesTheCasesAndTheFlags(t *testing.T) {
	untested := maps.Clone(limitCases)
	defaults := map[string]string{}
	for _, flag := range serveCommand().Flags {
		name := flag.Names()[0]
		category := flag.(cli.CategorizableFlag).GetCategory()
		isLimit := slices.ContainsFunc([]string{"max-", "timeout", "-limit", "budget"}, func(part string) bool { return strings.Contains(name, part) })
		if isLimit || category == "Limits" {
			defaults[name] = flag.(cli.DocGenerationFlag).GetDefaultText()
		}
	}
	for _, limit := range documentedLimits(t) {
		if _, ok := untested[limit.name]; !ok {
			t.Errorf("the row %q has no case of its own in limitCases", limit.name)
		}
		delete(untested, limit.name)
		if limit.flag == "" {
			continue
		}
		actual, ok := defaults[limit.flag]
		if !ok || actual != limit.value && (quantity(actual) == 0 || quantity(actual) != quantity(limit.value)) {
			t.Errorf("the table gives --%s the default %q, and the program %q", limit.flag, limit.value, actual)
		}
		delete(defaults, limit.flag)
	}
	for name := range untested {
		t.Errorf("the case %q has no row in the table", name)
	}
	for flag := range defaults {
		t.Errorf("--%s has no row in the table", flag)
	}
}

// A limitCase goes past one limit of a capped server.
type limitCase struct {
	// lowered is the value for the row's flag. A fixed limit is tried at the value in the table.
	lowered string
	flags   func(*testing.T) []string
	memory  int64 // the cap, if not usualMemory
	exceed  func(s *cappedServer, limit int)
	// leavesUnusable is set if the server cannot answer a query afterwards.
	leavesUnusable bool
}

func TestEveryLimitRefusesUnderACap(t *testing.T) {
	for _, limit := range documentedLimits(t) {
		c, ok := limitCases[limit.name]
		if !ok {
			continue // which the test above reports
		}
		t.Run(limit.name, func(t *testing.T) {
			var flags []string
			if c.flags != nil {
				flags = c.flags(t)
			}
			value := limit.value
			if limit.flag != "" {
				flags = append(flags, "--"+limit.flag, c.lowered)
				value = c.lowered
			}
			memory := max(c.memory, usualMemory)
			s := startCapped(t, memory, flags...)
			c.exceed(s, int(quantity(value)))
			if !c.leavesUnusable {
				s.await("it served another", func() bool { return strings.Contains(s.answer("SELECT 41 + 1"), "42") })
			}
			t.Logf("peak %d MiB", s.peak()>>20)
		})
	}
}

func TestFullDiskIsNamed(t *testing.T) {
	const cause = "file too large" // the system's words for the stand-in
	s := startCapped(t, usualMemory)
	s.accepts(setUpTemplates + " SELECT PhotoZSQL.Config.SetupCalibration_ID(15, 0.03, 2) SELECT PhotoZSQL.Config.SaveCalibration('kept')")
	s.fillDisk(16)

	s.refuses(stagedPosteriors(5000), "cannot keep staged results in its temporary directory: "+cause+".")

	s.refuses("SELECT PhotoZSQL.Config.SaveCalibration('kept')", "the server cannot use its directory of saved files: "+cause)
	s.accepts("SELECT PhotoZSQL.Config.LoadCalibration('kept')")

	leaveResultUnread(s)
	s.awaitLog("cannot keep a MARS client's unread results in the temporary directory")
	s.accepts(stagedPosteriors(5))
}
