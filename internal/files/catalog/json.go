package catalog

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"
)

// A JSON table is a list of rows, alone or as the "data" of an object that describes the
// columns: under "info" or "fields" at MAST, and "metadata" in TAP services. A row is a list or an object.
var jsonMark = regexp.MustCompile(`^\s*(\{|\[\s*[\[{])`)

type jsonColumn struct{ Name, Type, Datatype, Unit, Description string }

// jsonRows walks a JSON table, holding one row at a time.
type jsonRows struct {
	rowCounter
	decoder   *json.Decoder
	enveloped bool // the list of rows is in an object
	started   bool
	ended     bool

	described []jsonColumn
	keywords  []Keyword
	pages     int

	names []string       // of the columns, if rows are objects
	index map[string]int // of the names
	cells []string
}

func newJSONRows(d *document, names []string) *jsonRows {
	r := &jsonRows{decoder: json.NewDecoder(d.fromStart()), index: map[string]int{}}
	for _, name := range names {
		r.column(name)
	}
	return r
}

func (r *jsonRows) column(name string) int {
	i, known := r.index[name]
	if !known {
		i = len(r.names)
		r.index[name] = i
		r.names = append(r.names, name)
	}
	return i
}

func openJSON(d *document, h *header) (source, error) {
	rows := newJSONRows(d, nil)
	var guesses []typeGuess
	for {
		cells, err := rows.nextCells()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return nil, err
		}
		guesses = append(guesses, make([]typeGuess, max(0, len(cells)-len(guesses)))...)
		for i, cell := range cells {
			guesses[i].observe(cell)
		}
	}
	h.keywords = rows.keywords
	if status := h.keyword("status"); strings.EqualFold(status, "ERROR") || strings.EqualFold(status, "EXECUTING") {
		return nil, fmt.Errorf("the service that wrote this file gives its query the status %s %.200s", status, h.keyword("msg"))
	}
	if rows.pages > 1 {
		h.warn("this is only one of the %d pages of the service's answer", rows.pages)
	}
	if d.guessed {
		h.warnOfEncoding()
	}
	columns := rows.declare(guesses)
	if len(columns) == 0 {
		return nil, errors.New(`this JSON is neither a list of objects nor a table with "data" and its "info", "fields" or "metadata"`)
	}
	return openDeclared(columns, func() cellRows { return newJSONRows(d, rows.names) }, h)
}

// declare joins what the file says of its columns to what their cells suggest.
func (r *jsonRows) declare(guesses []typeGuess) []declared {
	described := r.described
	if len(r.names) > 0 {
		described = make([]jsonColumn, len(r.names))
		for i, name := range r.names {
			described[i].Name = name
		}
		for _, c := range r.described {
			if i, ok := r.index[c.Name]; ok {
				described[i] = c
			}
		}
	}
	columns := make([]declared, len(described))
	for i, c := range described {
		columnType, known := declaredType(cmp.Or(c.Datatype, c.Type))
		if !known && i < len(guesses) {
			columnType = guesses[i].conclude()
		}
		columns[i].Column = Column{Name: c.Name, Type: columnType, Unit: c.Unit, Description: c.Description}
	}
	return columns
}

func (r *jsonRows) nextCells() ([]string, error) {
	err := r.advance()
	switch {
	case errors.Is(err, io.EOF), errors.Is(err, io.ErrUnexpectedEOF):
		return nil, fmt.Errorf("the JSON is cut short after %d rows", r.row)
	case err != nil:
		return nil, fmt.Errorf("the JSON is damaged after %d rows: %w", r.row, err)
	case r.ended:
		return nil, io.EOF
	}
	r.row++
	return r.cells, nil
}

func (r *jsonRows) advance() error {
	if !r.started {
		r.started = true
		opening, err := r.decoder.Token()
		r.enveloped = opening == json.Delim('{')
		if err == nil && r.enveloped {
			err = r.readMembers()
		}
		if err != nil {
			return err
		}
	}
	if r.ended {
		return nil
	}
	if r.decoder.More() {
		return r.readRow()
	}
	_, err := r.decoder.Token()
	if err == nil && r.enveloped {
		err = r.readMembers()
	} else if err == nil {
		err = r.finish()
	}
	if err == nil && !r.ended {
		err = errors.New(`it has "data" twice`)
	}
	return err
}

// readMembers reads the outer object, up to its rows or its end.
func (r *jsonRows) readMembers() error {
	for r.decoder.More() {
		name, err := r.readName()
		if err != nil {
			return err
		}
		switch strings.ToLower(name) {
		case "data":
			opening, err := r.decoder.Token()
			if err == nil && opening != json.Delim('[') {
				err = errors.New(`"data" is not a list of rows`)
			}
			return err
		case "info", "fields", "metadata":
			err = r.decoder.Decode(&r.described)
		case "paging":
			var paging struct{ PagesFiltered int }
			err = r.decoder.Decode(&paging)
			r.pages = paging.PagesFiltered
		default:
			var value string
			value, err = r.readCell()
			r.keywords = append(r.keywords, Keyword{name, value})
		}
		if err != nil {
			return err
		}
	}
	if _, err := r.decoder.Token(); err != nil {
		return err
	}
	return r.finish()
}

func (r *jsonRows) finish() error {
	r.ended = true
	if _, err := r.decoder.Token(); !errors.Is(err, io.EOF) {
		return errors.New("more follows the end of the table")
	}
	return nil
}

func (r *jsonRows) readRow() error {
	opening, err := r.decoder.Token()
	if err != nil {
		return err
	}
	named := opening == json.Delim('{')
	if !named && opening != json.Delim('[') {
		return errors.New("a row is neither a list nor an object")
	}
	r.cells = r.cells[:0]
	if named {
		r.cells = append(r.cells, make([]string, len(r.names))...)
	}
	for r.decoder.More() {
		if err := r.readMember(named); err != nil {
			return err
		}
	}
	_, err = r.decoder.Token()
	return err
}

func (r *jsonRows) readMember(named bool) (err error) {
	i := len(r.cells)
	if named {
		name, err := r.readName()
		if err != nil {
			return err
		}
		i = r.column(name)
	}
	if i >= maxColumns {
		return fmt.Errorf("the table has more than the limit of %d columns", maxColumns)
	}
	if i == len(r.cells) {
		r.cells = append(r.cells, "")
	}
	r.cells[i], err = r.readCell()
	return err
}

func (r *jsonRows) readName() (string, error) {
	token, err := r.decoder.Token()
	name, _ := token.(string)
	return name, err
}

// readCell returns a string's text, and any other value as it is written, which keeps an ID's digits.
func (r *jsonRows) readCell() (text string, err error) {
	var raw json.RawMessage
	switch err := r.decoder.Decode(&raw); {
	case err != nil || string(raw) == "null":
		return "", err
	case raw[0] != '"':
		return string(raw), nil
	}
	err = json.Unmarshal(raw, &text)
	return text, err
}
