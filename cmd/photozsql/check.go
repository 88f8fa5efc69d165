package main

import (
	"errors"
	"flag"
	"fmt"
	"runtime"
	"time"

	"github.com/urfave/cli/v2"

	"github.com/photozsql/photozsql/cmd/photozsql/internal/check"
)

func init() { register(checkCommand) }

// errCheckUsage quotes nothing, since any word of a mistyped command may be a password.
var errCheckUsage = errors.New("check takes --upstream URL or --postgres URL, in quotes, and --timeout with a time such as 2m; see photozsql check --help")

func checkCommand() *cli.Command {
	return &cli.Command{
		Name:  "check",
		Usage: "test the proxy in front of your SQL Server or PostgreSQL",
		Description: "It runs queries with your login through a private proxy on loopback, and writes only #temp tables.\n" +
			"The report names no host, login or password. The exit status is 1 if a check fails.",
		Flags: []cli.Flag{
			&cli.StringFlag{Name: "upstream", EnvVars: env("upstream"), Usage: "the SQL Server at `sqlserver://USER:PASSWORD@HOST:PORT`"},
			&cli.StringFlag{Name: "postgres", EnvVars: env("postgres"), Usage: "the PostgreSQL server at `postgres://USER:PASSWORD@HOST:PORT/DATABASE`"},
			&cli.DurationFlag{Name: "timeout", Value: time.Minute, Usage: "time for each check"},
		},
		HideHelp: true, // the library would quote the word after -h, as a topic that it does not know
		OnUsageError: func(c *cli.Context, err error, _ bool) error {
			if errors.Is(err, flag.ErrHelp) {
				cli.HelpPrinter(c.App.Writer, cli.CommandHelpTemplate, c.Command)
				return nil
			}
			return errCheckUsage
		},
		Action: runCheck,
	}
}

func runCheck(c *cli.Context) error {
	if c.Args().Present() || c.Duration("timeout") <= 0 || (c.String("upstream") == "") == (c.String("postgres") == "") {
		return errCheckUsage
	}
	product := check.SQLServer
	name := "upstream"
	if c.String("postgres") != "" {
		product = check.PostgreSQL
		name = "postgres"
	}
	target, err := check.Open(product, c.String(name))
	if err != nil {
		return fmt.Errorf("--%s: %w", name, err)
	}
	defer target.Close()
	fmt.Fprintf(c.App.Writer, "photozsql %s, %s, %s/%s\n\n", c.App.Version, runtime.Version(), runtime.GOOS, runtime.GOARCH)
	err = check.Run(c.Context, target, c.Duration("timeout"), c.App.Writer)
	if errors.Is(err, check.ErrTimeout) {
		return fmt.Errorf("%w; --timeout allows more", err)
	}
	return err
}
