package web

import (
	"bufio"
	"cmp"
	"fmt"
	"net/http"
	"strconv"
	"strings"
	"time"

	"github.com/photozsql/photozsql/internal/setting"
	"github.com/photozsql/photozsql/tds"
)

const (
	// heldBytes of a result wait before the status is sent, so that most failures get their own.
	heldBytes = 256 << 10

	maxMessages = 100
	// messageHeaderBytes suits the 4 KiB that proxies allow for all headers.
	messageHeaderBytes = 2048
	messageHeader      = "X-Message"
)

// search answers SkyServer's SQL search.
func (s *Server) search(w http.ResponseWriter, r *http.Request, defaultFormat string) {
	began := time.Now()
	w.Header().Set("X-Row-Limit", strconv.FormatInt(s.options.MaxRows, 10))
	q, err := s.readRequest(w, r)
	if err != nil {
		s.refuse(w, r, err)
		return
	}
	name := cmp.Or(strings.ToLower(q.parameters["format"]), defaultFormat)
	chosen, known := formats[name]
	if !known {
		s.refuse(w, r, refusalf(http.StatusBadRequest, "The format is csv, json, votable or fits, not %.40q.", name))
		return
	}
	script := q.parameters["cmd"]
	if strings.EqualFold(q.parameters["syntax"], "Syntax") { // SkyServer's check, which must run nothing
		script = "SET PARSEONLY ON; " + script
		q.readOnly = true
	}

	d := &download{server: s, w: w, format: chosen}
	d.held = bufio.NewWriterSize(writerFunc(d.send), heldBytes)
	d.out = chosen.open(d.held)
	err = s.run(r.Context(), q, script, d)
	if err == nil {
		err = d.finish()
	}
	s.options.Log.Debug("HTTP request", "client", q.client, "method", r.Method, "format", name, "rows", d.rows, "whole", err == nil, "time", time.Since(began))
	if err != nil {
		d.fail(asFailure(err))
	}
}

// A download is a receiver that writes a response in one of the formats.
type download struct {
	server    *Server
	w         http.ResponseWriter
	format    format
	held      *bufio.Writer
	out       output
	committed bool // the status has gone
	refused   bool // it will be an error's, so what is held must not go

	decoder  *decoder
	table    rowWriter
	rows     int64
	messages []string
}

func (d *download) send(p []byte) (int, error) {
	if d.refused {
		return len(p), nil
	}
	if !d.committed {
		d.committed = true
		d.w.Header().Set("Content-Type", d.format.contentType)
		d.w.Header().Set("Content-Disposition", fmt.Sprintf(`attachment; filename="result.%s"`, d.format.extension))
	}
	return d.w.Write(p)
}

func (d *download) begin(columns []tds.Column) (err error) {
	d.decoder = newDecoder(columns)
	d.table, err = d.out.table(d.decoder.columns)
	return err
}

func (d *download) row(row tds.Row) error {
	if options := &d.server.options; d.rows == options.MaxRows {
		return refusalf(http.StatusUnprocessableEntity, "The result has more rows than the limit of %d. Use TOP or WHERE to ask for fewer. "+
			"The server's administrator sets the limit with %s.", options.MaxRows, options.Spell(setting.HTTPMaxRows.To("")))
	}
	d.rows++
	values, err := d.decoder.decode(row)
	if err != nil {
		return err
	}
	return d.table.Write(values)
}

func (d *download) message(text string) error {
	d.messages = keepMessage(d.messages, text)
	return nil
}

func keepMessage(messages []string, text string) []string {
	switch {
	case len(messages) < maxMessages:
		return append(messages, text)
	case len(messages) == maxMessages:
		return append(messages, "Further messages are left out.")
	}
	return messages
}

func (d *download) finish() error {
	name := messageHeader
	if d.committed {
		name = http.TrailerPrefix + messageHeader
	}
	room := messageHeaderBytes
	for _, text := range d.messages {
		quoted := fmt.Sprintf("%+.400q", text)
		room -= len(messageHeader) + len(quoted)
		if room < 0 {
			d.w.Header().Add(name, `"Further messages are left out."`)
			break
		}
		d.w.Header().Add(name, quoted)
	}
	if err := d.out.finish(d.messages); err != nil {
		return err
	}
	return d.held.Flush()
}

// fail answers with an error in place of the result. If it is too late for that, it spoils
// the result, and breaks the connection so that the response lacks its last chunk.
func (d *download) fail(f *failure) {
	d.refused = !d.committed
	d.out.spoil(f)
	if d.committed {
		_ = d.held.Flush()
		_ = http.NewResponseController(d.w).Flush()
		panic(http.ErrAbortHandler)
	}
	if d.format.extension == "json" {
		f.writeHeader(d.w, d.format.contentType)
		fmt.Fprintf(d.w, "%s\n", toJSON(f))
		return
	}
	f.writeHeader(d.w, "text/plain; charset=utf-8")
	writeErrorTable(d.w, f)
}
