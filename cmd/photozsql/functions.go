package main

import (
	"errors"

	"github.com/urfave/cli/v2"

	"github.com/photozsql/photozsql/bridge"
)

func init() { register(functionsCommand) }

func functionsCommand() *cli.Command {
	return &cli.Command{
		Name:        "functions",
		Usage:       "describe the SQL functions",
		ArgsUsage:   "[PART OF A NAME]",
		Description: "photozsql functions prior\nphotozsql functions --format json Compute",
		Flags:       []cli.Flag{&cli.StringFlag{Name: "format", Value: "text", Usage: "text, markdown or json"}},
		Action: func(c *cli.Context) error {
			if c.NArg() > 1 {
				return errors.New("give at most one part of a name, after the options")
			}
			return bridge.WriteReference(c.App.Writer, c.String("format"), c.Args().First())
		},
	}
}
