// Command photozsql computes photometric redshifts inside SQL queries, and from files.
package main

import (
	"context"
	"fmt"
	"os"
	"os/signal"
	"runtime/debug"
	"slices"
	"strings"
	"syscall"

	"github.com/urfave/cli/v2"
)

// commands makes each command. A command's file adds to it with register.
var commands []func() *cli.Command

func register(command func() *cli.Command) { commands = append(commands, command) }

// env names the variable that a flag also reads: PHOTOZSQL_MAX_ROWS for max-rows.
func env(flag string) []string {
	return []string{"PHOTOZSQL_" + strings.ToUpper(strings.ReplaceAll(flag, "-", "_"))}
}

func newApp() *cli.App {
	app := &cli.App{
		Name:                      "photozsql",
		Usage:                     "photometric redshifts in SQL",
		Suggest:                   true,
		DisableSliceFlagSeparator: true, // file names and passwords may hold commas
		ExitErrHandler:            func(*cli.Context, error) {},
	}
	if build, ok := debug.ReadBuildInfo(); ok {
		app.Version = build.Main.Version
	}
	for _, command := range commands {
		app.Commands = append(app.Commands, command())
	}
	nameFlagsInErrors(app.Commands)
	slices.SortFunc(app.Commands, func(a, b *cli.Command) int { return strings.Compare(a.Name, b.Name) })
	return app
}

func main() {
	postponeFirstCollection()
	// The first signal asks the command to finish. A second one ends the process.
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop)
	app := newApp()
	if err := app.RunContext(ctx, flagsFirst(app, os.Args)); err != nil {
		fmt.Fprintln(os.Stderr, "photozsql:", err)
		os.Exit(1)
	}
}
