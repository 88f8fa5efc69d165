package library

import (
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"strings"
	"text/tabwriter"
	"unicode"
)

// WriteList prints the curves of one kind, or of both if kind is empty, as "table"
// or "json". With words, it prints only the curves that match them all.
func (l *Library) WriteList(w io.Writer, kind Kind, words []string, format string) error {
	entries, err := l.list(kind)
	if err != nil {
		return err
	}
	entries = search(entries, words)
	if len(entries) == 0 {
		return fmt.Errorf("no %s matches %.200q", cmp.Or(kind, "filter or template"), strings.Join(words, " "))
	}
	switch format {
	case "json":
		encoder := json.NewEncoder(w)
		encoder.SetIndent("", "  ")
		return encoder.Encode(entries)
	case "table":
		table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
		fmt.Fprintln(table, "KIND\tID\tNAME\tSOURCE\tDESCRIPTION\tPIVOT\tAB-VEGA\tCREDIT")
		for _, e := range entries {
			fmt.Fprintf(table, "%s\t%d\t%s\t%s\t%s%s\n", e.Kind, e.ID, printable(e.Name), e.Source, printable(e.Description), e.figureCells())
		}
		return table.Flush()
	}
	return fmt.Errorf("unknown format %q: use table or json", format)
}

func (e Entry) figureCells() string {
	if e.Credit == "" {
		return "\t\t\t"
	}
	return fmt.Sprintf("\t%.0f\t%.3f\t%s", e.Pivot, e.VegaOffset, e.Credit)
}

func printable(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return unicode.ReplacementChar
		}
		return r
	}, text)
}
