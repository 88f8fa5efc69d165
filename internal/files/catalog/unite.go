package catalog

import (
	"fmt"
	"slices"
	"strings"
)

// A MismatchError says how a table differs from others that it should be one with.
type MismatchError struct{ Table, Difference string }

func (e *MismatchError) Error() string {
	return fmt.Sprintf("%s does not match the other parts: %s", e.Table, e.Difference)
}

// Unite returns columns that can hold both this table's values and those of others, in the
// order of others, which may be nil. Names and units must agree. Types may differ
// between kinds of number, and where they were guessed from text.
func (r *Reader) Unite(others []Column) ([]Column, error) {
	united, _, err := r.unite(others)
	return united, err
}

// unite also gives the place in this table of each united column.
func (r *Reader) unite(others []Column) (united []Column, places []int, err error) {
	mismatch := func(format string, args ...any) error {
		return &MismatchError{r.name, fmt.Sprintf(format, args...)}
	}
	own := r.Columns()
	if others == nil {
		others = own
	}
	unmatched := map[string]int{}
	for i, c := range own {
		unmatched[strings.ToLower(c.Name)] = i
	}
	for _, other := range others {
		place, found := unmatched[strings.ToLower(other.Name)]
		if !found {
			return nil, nil, mismatch("it has no column %q", other.Name)
		}
		delete(unmatched, strings.ToLower(other.Name))
		c := own[place]
		if c.Unit != other.Unit {
			return nil, nil, mismatch("its column %q has the unit %q, not %q", c.Name, c.Unit, other.Unit)
		}
		both, ok := uniteTypes(other, c)
		if !ok {
			return nil, nil, mismatch("its column %q is %v, not %v", c.Name, c.Type, other.Type)
		}
		if both.reason == "" && c.reason != "" {
			both.reason = c.reason + " (in " + r.name + ")"
		}
		united = append(united, both)
		places = append(places, place)
	}
	for _, c := range own {
		if _, extra := unmatched[strings.ToLower(c.Name)]; extra {
			return nil, nil, mismatch("they have no column %q", c.Name)
		}
	}
	return united, places, nil
}

func uniteTypes(a, b Column) (both Column, ok bool) {
	both = a
	both.blank = a.blank && b.blank
	isWhole := func(t Type) bool { return t == Int || t == WideInt }
	switch {
	case a.Type == b.Type || b.blank:
	case a.blank:
		both.Type = b.Type
		both.guessed = b.guessed
	case isWhole(a.Type) && isWhole(b.Type):
		both.Type = WideInt
	case a.Type.Numeric() && b.Type.Numeric():
		both.Type = Float
	case a.guessed && b.Type == Text || b.guessed && a.Type == Text:
		both.Type = Text
	case min(a.Type, b.Type) == Date && max(a.Type, b.Type) == Timestamp:
		both.Type = Timestamp
	default:
		return both, false
	}
	return both, true
}

// Conform makes the table give the columns that Unite returns.
func (r *Reader) Conform(others []Column) error {
	united, places, err := r.unite(others)
	if err != nil {
		return err
	}
	own := r.Columns()
	r.header.columns = united
	if slices.IsSorted(places) && slices.EqualFunc(own, united, func(a, b Column) bool { return a.Type == b.Type }) {
		return nil
	}
	conformed := func(s source) source {
		return &conformedSource{source: s, from: own, to: united, places: places, row: make([]Value, len(own))}
	}
	r.source = conformed(r.source)
	r.header.narrow = nil // every column is checked for lost digits
	if project := r.header.project; project != nil {
		r.header.project = func(columns []int) source {
			var ownColumns []int
			for _, column := range columns {
				ownColumns = append(ownColumns, places[column])
			}
			return conformed(project(ownColumns))
		}
	}
	return r.restrict(r.condition)
}

type conformedSource struct {
	source
	from, to []Column
	places   []int
	row      []Value
}

func (s *conformedSource) next(row []Value) error {
	if err := s.source.next(s.row); err != nil {
		return err
	}
	for i, place := range s.places {
		v := s.row[place]
		from := s.from[place].Type
		to := s.to[i].Type
		switch {
		case v.Null || from == to:
		case to == Float && (from == WideInt || from == Int && int64(v.Float) != v.Int):
			return fmt.Errorf("%s: column %q holds floats in other parts, and as one %s would lose digits", s.position(), s.to[i].Name, from.Append(nil, v))
		case to == WideInt || to == Text && v.Text == "":
			v.Text = string(from.Append(nil, v))
		}
		row[i] = v
	}
	return nil
}

// Sample returns a table of the first rows of several, which Conform has given the same columns.
// They must stay open while it is used.
func Sample(name string, tables []*Reader, rowsOfEach int) *Reader {
	columns := tables[0].Columns()
	r := &Reader{name: name, row: make([]Value, len(columns))}
	r.header = header{columns: columns, rows: -1, keywords: tables[0].Keywords()}
	r.header.project = func(columns []int) source {
		return &lazySource{open: func() source {
			var rows [][]Value
			for _, table := range tables {
				rows = append(rows, table.Head(rowsOfEach, columns)...)
			}
			return held(rows)
		}}
	}
	r.source = r.header.project(everyColumn(columns))
	return r
}

func everyColumn(columns []Column) []int {
	all := make([]int, len(columns))
	for i := range all {
		all[i] = i
	}
	return all
}

// A lazySource reads nothing until a row is asked for.
type lazySource struct {
	source
	open func() source
}

func (s *lazySource) next(row []Value) error {
	if s.source == nil {
		s.source = s.open()
	}
	return s.source.next(row)
}
