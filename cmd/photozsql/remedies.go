package main

import (
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/photozsql/photozsql/internal/setting"
)

// flagOf gives the flag for each setting that an error may ask for.
var flagOf = map[setting.Setting]string{
	setting.AssumedError:   "--assume-error",
	setting.Band:           "--band",
	setting.DecimalMark:    "--decimal",
	setting.Encoding:       "--encoding",
	setting.EstimateColumn: "--phot",
	setting.FilterSet:      "--filters",
	setting.KnownColumn:    "--spec",
	setting.SDSSAsinh:      "--sdss-asinh",
	setting.Unit:           "--unit",

	setting.ColumnPatterns: "--columns",
	setting.DustColumn:     "--dust-column",
	setting.FilterRes:      "--filter-res",
	setting.NoCheck:        "--no-check",
	setting.Recommended:    "--recommended",
	setting.Survey:         "--survey",
	setting.Translate:      "--translate",
	setting.UpperLimit:     "--upper-limit",

	setting.AllowedHosts:   "--allow-host",
	setting.CurveEntry:     "library add --entry",
	setting.Detector:       "--detector",
	setting.Library:        "--library",
	setting.LocalSource:    "--from",
	setting.Offline:        "--offline",
	setting.PerFrequency:   "--fnu",
	setting.Replace:        "--replace",
	setting.WavelengthUnit: "library add --unit",

	setting.Wrapper:        "--wrapper",
	setting.WrapperStaging: "--wrapper-staging",

	setting.HTTPHost:    "--http-host",
	setting.HTTPMaxRows: "--http-max-rows",
	setting.HTTPTimeout: "--http-timeout",

	setting.UpstreamSqlArray: "--upstream-sqlarray",
}

// asFlag is the command line's setting.Speller.
func asFlag(c setting.Choice) string {
	flag := strings.TrimSpace(flagOf[c.Setting] + " " + c.Value)
	if !strings.HasPrefix(flag, "--") { // another command's
		return "`" + flag + "`"
	}
	return flag
}

// A flagError names flags where its cause names settings.
type flagError struct{ cause error }

func (e flagError) Error() string { return setting.Spell(e.cause, asFlag) }
func (e flagError) Unwrap() error { return e.cause }

// nameFlagsInErrors makes every command fail with a flagError.
func nameFlagsInErrors(commands []*cli.Command) {
	for _, command := range commands {
		nameFlagsInErrors(command.Subcommands)
		action := command.Action
		if action == nil {
			continue
		}
		command.Action = func(c *cli.Context) error {
			if err := action(c); err != nil {
				return flagError{err}
			}
			return nil
		}
	}
}
