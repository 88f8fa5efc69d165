package web

import (
	"errors"
	"fmt"
	"io"
	"net/http"
	"strings"

	"github.com/photozsql/photozsql/tds/sqltype"
)

// A failure is why a request has no whole result.
type failure struct {
	status int
	Text   string `json:"error_message"`
	Number int32  `json:"number,omitempty"` // of an SQL error
	Line   int32  `json:"line,omitempty"`
}

func refusalf(status int, format string, args ...any) *failure {
	return &failure{status: status, Text: fmt.Sprintf(format, args...)}
}

func (f *failure) Error() string {
	if f.Line == 0 {
		return f.Text
	}
	return fmt.Sprintf("Error %d at line %d: %s", f.Number, f.Line, f.Text)
}

func sqlFailure(message *sqltype.Message) *failure {
	const fatalClass = 20
	f := &failure{status: http.StatusBadRequest, Text: message.Text, Number: message.Number, Line: message.Line}
	switch message.Number {
	case sqltype.NumberLoginFailed:
		f.status = http.StatusUnauthorized
	case sqltype.NumberPermissionDenied, sqltype.NumberColumnPermissionDenied, sqltype.NumberDatabasePermissionDenied, sqltype.NumberReadOnlyDatabase:
		f.status = http.StatusForbidden
	case sqltype.NumberRequestLimit:
		f.status = http.StatusTooManyRequests
	default:
		if message.Class >= fatalClass {
			f.status = http.StatusServiceUnavailable
		}
	}
	return f
}

func asFailure(err error) *failure {
	if f, ok := errors.AsType[*failure](err); ok {
		return f
	}
	return refusalf(http.StatusInternalServerError, "The result could not be completed: %v.", err)
}

// writeHeader starts the answer to a request that failed before any of its result was sent.
func (f *failure) writeHeader(w http.ResponseWriter, contentType string) {
	switch f.status {
	case http.StatusUnauthorized:
		w.Header().Set("WWW-Authenticate", `Basic realm="photozsql", charset="UTF-8"`)
	case http.StatusMethodNotAllowed:
		w.Header().Set("Allow", "GET, POST")
	}
	if f.Number != 0 {
		w.Header().Set("X-Error-Number", fmt.Sprint(f.Number))
	}
	w.Header().Set("Content-Type", contentType)
	w.WriteHeader(f.status)
}

// oneCell returns the text with no comma or line end. astroquery 0.4 ignores both the status and CSV's quotes.
func (f *failure) oneCell() string {
	return strings.NewReplacer(",", ";", "\r", " ", "\n", " ").Replace(f.Error())
}

// refuse answers as SkyServer does, with a table whose one column is error_message.
func (s *Server) refuse(w http.ResponseWriter, r *http.Request, err error) {
	f := asFailure(err)
	s.options.Log.Debug("HTTP request refused", "client", r.RemoteAddr, "status", f.status)
	f.writeHeader(w, "text/plain; charset=utf-8")
	writeErrorTable(w, f)
}

func writeErrorTable(w io.Writer, f *failure) {
	out := &csvOutput{w: w}
	_ = writeTexts(out, "error_message", []string{f.oneCell()}) // a client that has gone needs no answer
}
