package catalog

import (
	"bytes"
	"cmp"
	"errors"
	"io"
	"unsafe"

	"github.com/photozsql/photozsql/internal/files/inorder"
)

const surveyBlockBytes = 256 << 10

// A tableSurvey is what a text table, or a block of its lines, is found to hold.
type tableSurvey struct {
	columns []survey
	rows    int64
	skipped skips
}

// surveyText reads a table through, and so finds its columns' types, its length and its faults.
func surveyText(d *document, table section, l layout, h *header) ([]survey, error) {
	text := d.fromStart()
	found, err := surveyInBlocks(table.within(text), l, surveyBlockBytes)
	if err != nil {
		// A block may merely have ended within a quoted cell.
		text = d.fromStart()
		found = &tableSurvey{columns: make([]survey, len(l.names))}
		err = found.observe(newRecords(table.within(text), l.delimiter), l)
	}
	if err != nil {
		return nil, err
	}
	h.rows = found.rows
	for what, s := range found.skipped {
		if s.count > 0 {
			h.warn("%s are left out: %d, the first on line %d", skipNames[what], s.count, s.firstLine)
		}
	}
	if text.Guessed() {
		h.warnOfEncoding()
	}
	return found.columns, nil
}

func (t *tableSurvey) observe(lines *records, l layout) error {
	rows := &textRows{records: lines, layout: l}
	for ; ; t.rows++ {
		if err := rows.next(); errors.Is(err, io.EOF) {
			t.skipped.add(rows.skipped)
			return nil
		} else if err != nil {
			return err
		}
		for i := range t.columns {
			t.columns[i].observe(rows.line, rows.cells[i])
		}
	}
}

// A block is whole lines of a table.
type block struct {
	text        []byte
	linesBefore int
	found       tableSurvey
}

// records gives cells that last only until the block is used again, so a survey clones any that it keeps.
// A copy of every block would keep the collector busy for a fifth of the survey.
func (b *block) records(l layout) *records {
	text := unsafe.String(unsafe.SliceData(b.text), len(b.text))
	return &records{pending: text, linesRead: b.linesBefore, delimiter: l.delimiter}
}

// surveyInBlocks uses all cores. If it succeeds, it finds just what one reading from start to end would.
func surveyInBlocks(text io.Reader, l layout, blockBytes int) (*tableSurvey, error) {
	whole := &tableSurvey{columns: make([]survey, len(l.names))}
	blocks := newBlocks(text, blockBytes)
	lines := 0
	take := func(b *block) error {
		b.text = b.text[:0]
		if !blocks.Scan() {
			return cmp.Or(blocks.Err(), io.EOF)
		}
		b.text = append(b.text, blocks.Bytes()...)
		b.linesBefore = lines
		lines += bytes.Count(b.text, []byte("\n"))
		return nil
	}
	work := func(b *block) error {
		if b.linesBefore == 0 { // the first block, which would seldom merge
			return nil
		}
		b.found = tableSurvey{columns: append(b.found.columns[:0], make([]survey, len(l.names))...)}
		return b.found.observe(b.records(l), l)
	}
	finish := func(b *block) error {
		if b.linesBefore > 0 && whole.merge(&b.found) {
			return nil
		}
		return whole.observe(b.records(l), l)
	}
	return whole, inorder.Stages[block]{Take: take, NewWorker: func() func(*block) error { return work }, Finish: finish}.Run()
}

// merge adds the next block. It declines one that refutes a column's notation, since what
// counts as a number changes from that cell on.
func (t *tableSurvey) merge(next *tableSurvey) (merged bool) {
	for i := range t.columns {
		for _, n := range []notation{decimalPoint, decimalComma} {
			if t.columns[i].holds(n) && !next.columns[i].holds(n) {
				return false
			}
		}
	}
	for i := range t.columns {
		t.columns[i].merge(&next.columns[i])
	}
	t.rows += next.rows
	t.skipped.add(next.skipped)
	return true
}

func (s *survey) merge(next *survey) {
	for n := range s.readings {
		s.readings[n].merge(&next.readings[n])
	}
	s.marked = cmp.Or(s.marked, next.marked)
	s.values += next.values
	s.numbers += next.numbers
	if !s.holds(decimalPoint) && !s.holds(decimalComma) {
		s.numbers -= next.ornate
	}
	s.zeroEnded += next.zeroEnded
	s.notBool = s.notBool || next.notBool
	s.notTime = s.notTime || next.notTime
	s.clock = s.clock || next.clock
}

func (r *reading) merge(next *reading) {
	r.decimals = r.decimals || next.decimals
	r.digits = max(r.digits, next.digits)
	r.wide = r.wide || next.wide
	r.padded = r.padded || next.padded
	r.huge = r.huge || next.huge
	r.rounded = cmp.Or(r.rounded, next.rounded)
}
