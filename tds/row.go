package tds

import (
	"encoding/binary"
	"math"
)

// Row holds one cell per column: the value's bytes as they are on the wire,
// without a length prefix and with PLP chunks joined. A nil cell is NULL, so an
// empty value is an empty slice that is not nil.
type Row [][]byte

// RowBuffer stores rows back to back, so that a reused buffer does not allocate.
type RowBuffer struct {
	data    []byte
	cells   []cellSpan
	rowEnds []int
}

type cellSpan struct{ start, end int } // start < 0 is NULL

// Reset empties the buffer and keeps its memory.
func (b *RowBuffer) Reset() {
	b.data = b.data[:0]
	b.cells = b.cells[:0]
	b.rowEnds = b.rowEnds[:0]
}

// Len returns the number of finished rows.
func (b *RowBuffer) Len() int { return len(b.rowEnds) }

// Size returns the bytes of cell data held.
func (b *RowBuffer) Size() int { return len(b.data) }

// AppendNull adds a NULL cell to the open row.
func (b *RowBuffer) AppendNull() { b.cells = append(b.cells, cellSpan{start: -1}) }

// AppendCell adds a copy of cell to the open row.
func (b *RowBuffer) AppendCell(cell []byte) {
	if cell == nil {
		b.AppendNull()
		return
	}
	b.endCell(append(b.data, cell...))
}

// AppendFloat adds a float cell to the open row.
func (b *RowBuffer) AppendFloat(v float64) {
	b.endCell(binary.LittleEndian.AppendUint64(b.data, math.Float64bits(v)))
}

// AppendInt adds an int cell to the open row.
func (b *RowBuffer) AppendInt(v int32) {
	b.endCell(binary.LittleEndian.AppendUint32(b.data, uint32(v)))
}

// AppendBigInt adds a bigint cell to the open row.
func (b *RowBuffer) AppendBigInt(v int64) {
	b.endCell(binary.LittleEndian.AppendUint64(b.data, uint64(v)))
}

func (b *RowBuffer) endCell(grown []byte) {
	b.cells = append(b.cells, cellSpan{len(b.data), len(grown)})
	b.data = grown
}

// EndRow finishes the open row.
func (b *RowBuffer) EndRow() { b.rowEnds = append(b.rowEnds, len(b.cells)) }

// AppendRow adds a copy of a whole row.
func (b *RowBuffer) AppendRow(row Row) {
	for _, cell := range row {
		b.AppendCell(cell)
	}
	b.EndRow()
}

// Row appends the cells of row i to dst. They are valid until the buffer changes.
func (b *RowBuffer) Row(i int, dst Row) Row {
	first := 0
	if i > 0 {
		first = b.rowEnds[i-1]
	}
	for _, span := range b.cells[first:b.rowEnds[i]] {
		switch {
		case span.start < 0:
			dst = append(dst, nil)
		case span.start == span.end:
			dst = append(dst, []byte{})
		default:
			dst = append(dst, b.data[span.start:span.end:span.end])
		}
	}
	return dst
}
