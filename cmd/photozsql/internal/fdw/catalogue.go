package fdw

import (
	"strings"

	"github.com/photozsql/photozsql/cmd/photozsql/internal/fitcall"
	"github.com/photozsql/photozsql/internal/survey/photometry"
)

// Catalogue describes a table of photometry on the photozsql server.
type Catalogue struct {
	Table string // as in T-SQL
	// Keep are the columns, such as the ID, that go with each result.
	Keep    []string
	Binding *photometry.Binding
}

// Tables returns the foreign tables of the catalogue's results: NAME_redshift, NAME_summary and NAME_posterior.
func (c Catalogue) Tables() ([]Table, error) {
	table, last, err := fitcall.ParseTable(c.Table)
	if err != nil {
		return nil, err
	}
	arguments, err := fitcall.Arguments(c.Binding)
	if err != nil {
		return nil, err
	}
	kept := ""
	for _, name := range c.Keep {
		kept += fitcall.Column(name) + ", "
	}
	prefix := strings.ToLower(last)
	from := " FROM " + table + " AS g"
	call := func(function string) string { return "PhotoZSQL.[Compute]." + function + "_URL(" + arguments + ")" }
	return []Table{
		{prefix + "_redshift", "SELECT " + kept + call("PhotoZMinChiSqr") + " AS Redshift" + from},
		{prefix + "_summary", "SELECT " + kept + "pz.*" + from + " CROSS APPLY " + call("PhotoZSummary") + " AS pz"},
		{prefix + "_posterior", "SELECT " + kept + "pz.*" + from + " CROSS APPLY " + call("PhotoZBayesian") + " AS pz"},
	}, nil
}
