package web

import (
	"bufio"
	"embed"
	"errors"
	"fmt"
	"io/fs"
	"net/http"
	"strings"
	"time"

	"github.com/photozsql/photozsql/bridge"
	"github.com/photozsql/photozsql/internal/files/catalog"
	"github.com/photozsql/photozsql/tds"
)

//go:embed page
var embedded embed.FS

// servePage gives out what is the same for every user, and holds nothing of the database.
func (s *Server) servePage(w http.ResponseWriter, r *http.Request) {
	if r.Method != http.MethodGet && r.Method != http.MethodHead {
		s.refuse(w, r, errNoRoute)
		return
	}
	name := strings.TrimPrefix(r.URL.Path, "/")
	switch name {
	case "":
		if _, err := s.loginOf(r); err != nil { // so that the browser asks now; the first query checks the answer
			s.refuse(w, r, err)
			return
		}
		w.Header().Set("Content-Security-Policy", pagePolicy)
		http.ServeFileFS(w, r, embedded, "page/index.html")
	case "page/functions.json":
		w.Header().Set("Content-Type", "application/json")
		_ = bridge.WriteReference(w, "json", "") // it fails only if the client has gone
	case "page/examples.json":
		w.Header().Set("Content-Type", "application/json")
		_, _ = w.Write(toJSON(examples()))
	default:
		if info, err := fs.Stat(embedded, name); err != nil || info.IsDir() {
			s.refuse(w, r, errNoRoute)
			return
		}
		http.ServeFileFS(w, r, embedded, name)
	}
}

var errNoRoute = refusalf(http.StatusNotFound, "There is no such route. Send SQL to /SkyServerWS/SearchTools/SqlSearch?format=csv&cmd=...")

const (
	// pageRows and pageBytes bound what a browser must hold.
	pageRows  = 20_000
	pageBytes = 32 << 20
	// progressInterval is how often rows are sent on, as they come.
	progressInterval = 200 * time.Millisecond
)

var errPageFull = errors.New("the page is full")

func (s *Server) runForPage(w http.ResponseWriter, r *http.Request) {
	q, err := s.readRequest(w, r)
	if err != nil {
		s.refuse(w, r, err)
		return
	}
	s.streamEvents(w, r, q, q.parameters["cmd"])
}

// An event is a line of the page's stream. A row is an array instead. The last line has End or Error.
type event struct {
	Columns []pageColumn `json:"columns,omitempty"`
	Message string       `json:"message,omitempty"`
	End     string       `json:"end,omitempty"` // "whole" or "cut"
	Error   *failure     `json:"error,omitempty"`
}

type pageColumn struct {
	Name    string `json:"name"`
	Numeric bool   `json:"numeric"`
}

func (s *Server) streamEvents(w http.ResponseWriter, r *http.Request, q *request, script string) {
	w.Header().Set("Content-Type", "application/x-ndjson")
	e := &eventStream{out: bufio.NewWriter(w), control: http.NewResponseController(w), rowsLeft: min(pageRows, s.options.MaxRows)}
	err := s.run(r.Context(), q, script, e)
	last := event{End: "whole"}
	if errors.Is(err, errPageFull) {
		last.End = "cut"
	} else if err != nil {
		last = event{Error: asFailure(err)}
	}
	if last.Error != nil && last.Error.status == http.StatusUnauthorized && e.bytes == 0 {
		s.refuse(w, r, err) // so that the browser asks again
		return
	}
	_, _ = e.out.Write(append(toJSON(last), '\n'))
	_ = e.out.Flush()
}

type eventStream struct {
	out      *bufio.Writer
	control  *http.ResponseController
	flushed  time.Time
	decoder  *decoder
	rowsLeft int64
	bytes    int
}

func (e *eventStream) writeLine(line []byte) error {
	e.bytes += len(line)
	if e.bytes > pageBytes {
		return errPageFull
	}
	if _, err := fmt.Fprintf(e.out, "%s\n", line); err != nil || time.Since(e.flushed) < progressInterval {
		return err
	}
	e.flushed = time.Now()
	return errors.Join(e.out.Flush(), e.control.Flush())
}

func (e *eventStream) begin(columns []tds.Column) error {
	e.decoder = newDecoder(columns)
	var start event
	for _, column := range e.decoder.columns {
		start.Columns = append(start.Columns, pageColumn{column.Name, column.Type.Numeric()})
	}
	return e.writeLine(toJSON(start))
}

// row sends every cell as text, since JavaScript's numbers cannot hold an objID.
func (e *eventStream) row(row tds.Row) error {
	if e.rowsLeft == 0 {
		return errPageFull
	}
	e.rowsLeft--
	values, err := e.decoder.decode(row)
	if err != nil {
		return err
	}
	cells := make([]*string, len(values))
	for i, value := range values {
		if value.Null {
			continue
		}
		if t := e.decoder.columns[i].Type; t != catalog.Float || value.Text == "" {
			value.Text = string(t.Append(nil, value))
		}
		cells[i] = &value.Text
	}
	return e.writeLine(toJSON(cells))
}

func (e *eventStream) message(text string) error { return e.writeLine(toJSON(event{Message: text})) }
