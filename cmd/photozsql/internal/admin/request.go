package admin

import (
	"fmt"
	"io"
	"strings"

	"github.com/photozsql/photozsql/internal/sql/client"
	"github.com/photozsql/photozsql/internal/sql/tsql"
)

// The batches that only read.
const (
	CacheStats   = "SELECT * FROM PhotoZSQL.Admin.CacheStats()"
	CacheList    = "SELECT * FROM PhotoZSQL.Admin.CacheList()"
	Statements   = "SELECT * FROM PhotoZSQL.Admin.Statements()"
	Sessions     = "SELECT * FROM PhotoZSQL.Admin.Sessions()"
	ConfigScript = "SELECT PhotoZSQL.Admin.ConfigScript() AS Script"
)

// CacheWarm returns the batch that computes the photometry of filters, which are IDs, names or URLs.
func CacheWarm(filters []string, inFluxSpace bool) string {
	flux := 0
	if inFluxSpace {
		flux = 1
	}
	return counting(fmt.Sprintf("CacheWarm_URL(%s, %d)", filterList(filters), flux), "Warmed")
}

// CacheEvict returns the batch that drops the photometry of filters.
func CacheEvict(filters []string) string {
	return counting("CacheEvict_URL("+filterList(filters)+")", "Evicted")
}

// CacheClear returns the batch that empties the cache.
func CacheClear() string { return counting("CacheClear()", "Evicted") }

// Cancel returns the batch that cancels the statement with an ID in Statements.
func Cancel(id int64) string {
	return fmt.Sprintf("SELECT PhotoZSQL.Admin.Cancel(%d) AS Cancelled", id)
}

// filterList also splits at commas, except in a URL.
func filterList(filters []string) string {
	items := make([]string, len(filters))
	for i, item := range filters {
		items[i] = item
		if !strings.Contains(item, ":") {
			items[i] = strings.ReplaceAll(item, ",", "|")
		}
	}
	return tsql.QuoteString(strings.Join(items, "|"))
}

// counting selects a call's count, and turns its failure code into an error. A refused call selects nothing.
func counting(call, column string) string {
	return "DECLARE @count int = PhotoZSQL.Admin." + call + "; " +
		"IF @count < 0 THROW 50000, 'The request failed.', 1; " +
		"IF @count >= 0 SELECT @count AS " + column
}

// TextPrinter returns a printer that writes cells just as they are.
func TextPrinter(w io.Writer) client.Printer { return textPrinter{w} }

type textPrinter struct{ w io.Writer }

func (textPrinter) Begin([]string) {}
func (textPrinter) End() error     { return nil }

func (p textPrinter) Row(cells []client.Cell) error {
	for _, cell := range cells {
		if _, err := io.WriteString(p.w, cell.Text); err != nil {
			return err
		}
	}
	return nil
}
