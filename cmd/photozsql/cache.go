package main

import (
	"errors"
	"fmt"
	"strconv"

	"github.com/urfave/cli/v2"

	"github.com/photozsql/photozsql/cmd/photozsql/internal/admin"
	"github.com/photozsql/photozsql/internal/sql/client"
)

func init() { register(cacheCommand) }

func cacheCommand() *cli.Command {
	fixed := func(batch string) batchMaker {
		return func(*cli.Context) (string, error) { return batch, nil }
	}
	const filters = "FILTER..."
	warm := cacheRequest("warm", filters, "compute photometry for the present configuration now", func(c *cli.Context) (string, error) {
		return admin.CacheWarm(c.Args().Slice(), c.Bool("flux")), nil
	})
	warm.Flags = append(warm.Flags, &cli.BoolFlag{Name: "flux", Usage: "for fits in flux space"})
	config := cacheRequest("config", "", "print the configuration as a script for serve --init", fixed(admin.ConfigScript))
	config.Flags = []cli.Flag{serverFlag()}
	return &cli.Command{
		Name:  "cache",
		Usage: "inspect and control a running server",
		Description: "warm, evict and clear need a login that the server names with --admin, as does cancel for another login's statement.\n" +
			"A FILTER is an ID, a name or a URL.\n\n" +
			"   photozsql cache stats --format json\n" +
			"   photozsql cache warm --server sqlserver://ops@db:1433 14 15 16 17 18\n" +
			"   photozsql cache config > init.sql",
		Subcommands: []*cli.Command{
			cacheRequest("stats", "", "show the cache's size, hits, misses and fill time", fixed(admin.CacheStats)),
			cacheRequest("list", "", "list the cache's entries", fixed(admin.CacheList)),
			warm,
			cacheRequest("evict", filters, "drop filters from the cache", func(c *cli.Context) (string, error) {
				return admin.CacheEvict(c.Args().Slice()), nil
			}),
			cacheRequest("clear", "", "empty the cache", fixed(admin.CacheClear())),
			config,
			cacheRequest("statements", "", "list running statements, with their progress", fixed(admin.Statements)),
			cacheRequest("cancel", "ID", "cancel a statement that `cache statements` lists", cancelBatch),
			cacheRequest("sessions", "", "list connections, with their numbers for KILL", fixed(admin.Sessions)),
		},
	}
}

// A batchMaker turns a command's arguments into SQL.
type batchMaker func(*cli.Context) (string, error)

func cancelBatch(c *cli.Context) (string, error) {
	id, err := strconv.ParseInt(c.Args().First(), 10, 64)
	if err != nil || c.NArg() != 1 {
		return "", errors.New("give one ID, as `photozsql cache statements` lists them")
	}
	return admin.Cancel(id), nil
}

func cacheRequest(name, arguments, usage string, makeBatch batchMaker) *cli.Command {
	return &cli.Command{
		Name: name, ArgsUsage: arguments, Usage: usage, Flags: []cli.Flag{serverFlag(), resultFormatFlag()},
		Action: func(c *cli.Context) error {
			if c.Args().Present() != (arguments != "") {
				return fmt.Errorf("usage: photozsql cache %s [options] %s", name, arguments)
			}
			batch, err := makeBatch(c)
			if err != nil {
				return err
			}
			printer := admin.TextPrinter(c.App.Writer)
			if name != "config" {
				printer, err = client.NewPrinter(c.String("format"), c.App.Writer)
				if err != nil {
					return err
				}
			}
			return runScripts(c, printer, batch)
		},
	}
}
