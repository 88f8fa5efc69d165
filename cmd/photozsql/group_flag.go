package main

import (
	"fmt"

	"github.com/urfave/cli/v2"

	"github.com/photozsql/photozsql/engine"
	"github.com/photozsql/photozsql/internal/survey/photometry"
)

func filterGroupFlag() cli.Flag {
	return &cli.StringSliceFlag{Name: "filter-group", Category: refinementCategory,
		Usage: "`BANDS=WIDTH`, such as 2MASS=0.1: these bands share an offset for each galaxy, of so many magnitudes; train learns a width that is left out; may be repeated"}
}

func withFilterGroups(c *cli.Context, table *photometry.Table, cfg *engine.Config) (*engine.Config, error) {
	cfg, err := table.WithGroups(cfg, c.StringSlice("filter-group"), c.Command.Name == "train")
	if err != nil {
		return nil, fmt.Errorf("--filter-group: %w", err)
	}
	return cfg, nil
}
