package main

import (
	"github.com/urfave/cli/v2"

	"github.com/photozsql/photozsql/cmd/photozsql/internal/demo"
)

func init() { register(demoCommand) }

func demoCommand() *cli.Command {
	return &cli.Command{
		Name:        "demo",
		Usage:       "run the paper's three queries on simulated galaxies",
		Description: "It starts an embedded server on a free loopback port, and needs no network and no files.",
		Flags:       append(libraryFlags(), &cli.BoolFlag{Name: "stay", Usage: "keep the server running, with a query page for your browser"}),
		Action: func(c *cli.Context) error {
			curves, err := libraryOptions(c)
			if err != nil {
				return err
			}
			return demo.Run(c.Context, c.App.Writer, curves, c.Bool("stay"))
		},
	}
}
