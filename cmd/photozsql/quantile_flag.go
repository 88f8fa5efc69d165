package main

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/urfave/cli/v2"
)

const maxQuantiles = 999

func quantilesFlag() cli.Flag {
	return &cli.StringFlag{Name: "quantiles", Usage: "add `N` evenly spaced quantiles to the summary, or those at levels such as 0.05,0.5,0.95; " +
		"with --posteriors, keep only them"}
}

// quantileLevels is nil without the flag.
func quantileLevels(c *cli.Context) ([]float64, error) {
	if !c.IsSet("quantiles") {
		return nil, nil
	}
	text := c.String("quantiles")
	refusal := fmt.Errorf("--quantiles takes a count from 1 to %d, or as many ascending levels above 0 and below 1, not %q", maxQuantiles, text)
	var levels []float64
	if count, err := strconv.Atoi(text); err == nil && count >= 1 && count <= maxQuantiles {
		for i := range count {
			levels = append(levels, float64(i+1)/float64(count+1))
		}
		return levels, nil
	}
	previous := 0.0
	for word := range strings.SplitSeq(text, ",") {
		level, err := strconv.ParseFloat(strings.TrimSpace(word), 64)
		if err != nil || !(level > previous && level < 1) || len(levels) == maxQuantiles {
			return nil, refusal
		}
		levels = append(levels, level)
		previous = level
	}
	return levels, nil
}
