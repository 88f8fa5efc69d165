package web

import (
	"embed"
	"strings"

	"github.com/photozsql/photozsql/internal/sql/appendix"
)

// Each file begins with a comment that is its title.
//
//go:embed examples
var exampleFiles embed.FS

type example struct {
	Title string `json:"title"`
	SQL   string `json:"sql"`
}

func examples() []example {
	var all []example
	files, _ := exampleFiles.ReadDir("examples") // what is embedded can be read
	for _, file := range files {
		text, _ := exampleFiles.ReadFile("examples/" + file.Name())
		title, sql, _ := strings.Cut(string(text), "\n")
		all = append(all, example{strings.TrimPrefix(title, "-- "), sql})
	}
	return append(all,
		example{"Paper 1: set up the templates", appendix.Configure},
		example{"Paper 2: maximum likelihood", appendix.MaximumLikelihood},
		example{"Paper 3: Bayesian posterior", appendix.Bayesian},
	)
}
