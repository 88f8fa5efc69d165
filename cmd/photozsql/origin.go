package main

import (
	"crypto/sha256"
	"fmt"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/photozsql/photozsql/internal/files/catalog"
)

// origin records the program and its settings for an output's metadata. It leaves out
// the time and the output's name, so that the same run gives the same bytes.
func origin(c *cli.Context) []catalog.Keyword { return originOf(c, c.Args().Slice()) }

func originOf(c *cli.Context, arguments []string) []catalog.Keyword {
	command := []string{c.Command.HelpName}
	for _, argument := range arguments {
		command = append(command, quoteWord(argument))
	}
	var defaults []string
	for _, flag := range c.Command.Flags {
		name := flag.Names()[0]
		switch {
		case name == "output" || slices.Contains(shareFlags, name):
		case c.IsSet(name):
			command = append(command, spellFlag(c, flag)...)
		case usesDefault(c, flag):
			defaults = append(defaults, spellFlag(c, flag)...)
		}
	}
	keywords := []catalog.Keyword{
		{Name: "creator", Value: creator(c)},
		{Name: "command", Value: strings.Join(command, " ")},
	}
	if defaults != nil {
		keywords = append(keywords, catalog.Keyword{Name: "defaults", Value: strings.Join(defaults, " ")})
	}
	for _, file := range []struct{ keyword, flag string }{{"model", "model"}, {"calib", "calibration"}} {
		if digest := fileDigest(c.String(file.flag)); digest != "" {
			keywords = append(keywords, catalog.Keyword{Name: file.keyword, Value: digest})
		}
	}
	return keywords
}

func creator(c *cli.Context) string { return strings.TrimSpace(c.App.Name + " " + c.App.Version) }

// usesDefault reports whether a flag has a default, which no model or preset overrides.
func usesDefault(c *cli.Context, flag cli.Flag) bool {
	described, _ := flag.(cli.DocGenerationFlag)
	return described != nil && !slices.Contains([]string{"", "0"}, described.GetValue()) && !c.IsSet("model") && !c.Bool("recommended")
}

func spellFlag(c *cli.Context, flag cli.Flag) (words []string) {
	name := flag.Names()[0]
	var values []string
	switch flag.(type) {
	case *cli.StringSliceFlag:
		values = c.StringSlice(name)
	case *cli.Float64SliceFlag:
		for _, x := range c.Float64Slice(name) {
			values = append(values, fmt.Sprint(x))
		}
	case *cli.BoolFlag:
		if c.Bool(name) {
			return []string{"--" + name}
		}
		return []string{"--" + name + "=false"}
	default:
		values = []string{c.String(name)}
	}
	for _, value := range values {
		words = append(words, "--"+name, quoteWord(value))
	}
	return words
}

func quoteWord(word string) string {
	if word == "" || strings.ContainsAny(word, " \t\n\"'\\*?[]{}()<>|&;$`") {
		return strconv.Quote(word)
	}
	return word
}

// fileDigest is empty for what is not a file, such as the name of a saved model.
func fileDigest(path string) string {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return ""
	}
	content, err := os.ReadFile(path)
	if err != nil {
		return ""
	}
	return fmt.Sprintf("sha256:%x", sha256.Sum256(content))
}
