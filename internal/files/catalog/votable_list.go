package catalog

import (
	"bytes"
	"cmp"
	"errors"
	"io"
)

// chooseVOTable returns the number of the TABLE element to read, or 0 for the first with fields.
func chooseVOTable(d *document, h *header) (int, error) {
	if h.table == "" && !mayHoldSeveralTables(d.fromStart()) {
		return 0, nil
	}
	tables, err := newVOSource(d, &header{}).list()
	if err != nil || len(tables) == 0 {
		return 0, err
	}
	i, err := h.choose(tables, 0)
	return tables[i].number, err
}

// mayHoldSeveralTables saves parsing a large file twice.
func mayHoldSeveralTables(text io.Reader) bool {
	const ending = "TABLE>"
	buffer := make([]byte, 64<<10)
	ends := 0
	for kept := 0; ends < 2; kept = len(ending) + 1 {
		n, err := io.ReadFull(text, buffer[kept:])
		chunk := buffer[:kept+n]
		fresh := chunk[max(0, kept-len(ending)):]
		ends += bytes.Count(fresh, []byte("/"+ending)) + bytes.Count(fresh, []byte(":"+ending))
		if err != nil {
			break
		}
		copy(buffer, chunk[len(chunk)-len(ending)-1:])
	}
	return ends > 1
}

// list names the tables that have fields.
func (s *voSource) list() (tables []listed, err error) {
	var current listed
	for {
		e, _, err := s.element("")
		switch {
		case errors.Is(err, io.EOF):
			return tables, nil
		case err != nil:
			return nil, err
		case e.Name.Local == "TABLE":
			current = listed{current.number + 1, cmp.Or(attribute(e, "name"), attribute(e, "ID"))}
		case e.Name.Local == "FIELD" && (len(tables) == 0 || tables[len(tables)-1] != current):
			tables = append(tables, current)
		}
	}
}
