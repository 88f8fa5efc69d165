package main

import (
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/photozsql/photozsql/internal/files/catalog"
	"github.com/photozsql/photozsql/internal/photoz/calibration"
	"github.com/photozsql/photozsql/internal/photoz/trained"
)

// choices lists what must be the same for all the results in a directory. Every flag counts,
// unless it only says where things lie, which may differ between machines: the content found there counts instead.
func choices(c *cli.Context) ([]catalog.Keyword, error) {
	ignored := append([]string{"output", "no-check", "translate", "filter-res", "model", "calibration"}, shareFlags...)
	for _, flag := range libraryFlags() {
		ignored = append(ignored, flag.Names()[0])
	}
	keywords := []catalog.Keyword{{Name: "program", Value: creator(c)}}
	for _, flag := range c.Command.Flags {
		name := flag.Names()[0]
		if !slices.Contains(ignored, name) && (c.IsSet(name) || usesDefault(c, flag)) {
			value := strings.TrimPrefix(strings.Join(spellFlag(c, flag), " "), "--"+name+" ")
			keywords = append(keywords, catalog.Keyword{Name: "--" + name, Value: value})
		}
	}
	lib, err := openLibrary(c)
	if err != nil {
		return nil, err
	}
	model, err := digestOfSaved(c.String("model"), trained.InLibrary(lib.Dir()).Find)
	if err != nil {
		return nil, err
	}
	calibrated, err := digestOfSaved(c.String("calibration"), calibration.InLibrary(lib.Dir()).Find)
	return append(keywords, catalog.Keyword{Name: "--model", Value: model}, catalog.Keyword{Name: "--calibration", Value: calibrated}), err
}

// digestOfSaved identifies the content of a file or of a saved name. It is empty for no name.
func digestOfSaved[T *trained.Model | calibration.File](name string, find func(string) (T, error)) (string, error) {
	if name == "" {
		return "", nil
	}
	saved, err := find(name)
	if err != nil {
		return "", err
	}
	content, err := json.Marshal(saved)
	return fmt.Sprintf("sha256:%.8x", sha256.Sum256(content)), err
}
