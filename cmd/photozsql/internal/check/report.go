package check

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"strings"
	"unicode"

	mssql "github.com/microsoft/go-mssqldb"
)

type status string

const (
	passed  status = "ok"
	warning status = "warning" // it works, but should not be deployed so
	limited status = "limit"   // a known shortcoming of the server itself
	skipped status = "skipped" // the server lacks what the check is about
	failed  status = "FAILED"
)

// A report is a Markdown table that also reads well in a terminal, and then the remedies.
type report struct {
	out      *bufio.Writer // which keeps a write's error
	width    int
	counts   map[status]int
	remedies []string
	notRun   int
}

func newReport(out io.Writer, checks []check) *report {
	r := &report{out: bufio.NewWriter(out), counts: map[status]int{}}
	for _, c := range checks {
		r.width = max(r.width, len(c.name))
	}
	r.line("check", "result", "detail")
	r.line(strings.Repeat("-", r.width), "-------", "------")
	return r
}

func (r *report) line(name string, result status, detail string) {
	fmt.Fprintf(r.out, "| %-*s | %-7s | %s |\n", r.width, name, result, detail)
	_ = r.out.Flush() // finish reports it
}

func (r *report) add(name string, v verdict) {
	r.line(name, v.status, asCell(v.detail))
	r.counts[v.status]++
	if v.remedy != "" {
		r.remedies = append(r.remedies, fmt.Sprintf("- %s: %s\n", name, v.remedy))
	}
}

func (r *report) finish() error {
	var totals []string
	for _, s := range []status{passed, warning, limited, skipped, failed} {
		if r.counts[s] > 0 {
			totals = append(totals, fmt.Sprintf("%d %s", r.counts[s], s))
		}
	}
	if r.notRun > 0 {
		totals = append(totals, fmt.Sprintf("%d not run", r.notRun))
	}
	fmt.Fprintf(r.out, "\n%s.\n", strings.Join(totals, ", "))
	if len(r.remedies) > 0 {
		fmt.Fprintf(r.out, "\nWhat to do:\n\n%s", strings.Join(r.remedies, ""))
	}
	return r.out.Flush()
}

var markup = strings.NewReplacer(`\`, `\\`, "|", `\|`, "<", `\<`, "[", `\[`, "`", "\\`")

// asCell keeps a server's words on one line, and from acting on a terminal or a web page.
func asCell(text string) string {
	const longest = 600
	words := strings.FieldsFunc(text, func(r rune) bool { return unicode.IsSpace(r) || !unicode.IsPrint(r) })
	return markup.Replace(fmt.Sprintf("%.*s", longest, strings.Join(words, " ")))
}

// describe words an error for the report.
func (s *session) describe(err error) string {
	text := err.Error()
	refusal, ok := errors.AsType[mssql.Error](err)
	if !ok {
		return s.target.secrets.hide(text)
	}
	if _, fatal := errors.AsType[mssql.ServerError](err); fatal { // whose own text says nothing
		text = refusal.Error()
	}
	text = strings.Replace(text, refusal.Error(), refusal.Message, 1)
	return fmt.Sprintf("error %d: %s", refusal.Number, s.target.secrets.hide(text))
}
