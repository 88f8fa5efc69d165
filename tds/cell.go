package tds

import "math"

const (
	nullShort     = 0xFFFF
	nullLong      = math.MaxUint32
	nullChunks    = math.MaxUint64
	unknownLength = math.MaxUint64 - 1

	textPointerSize = 16
	timestampSize   = 8
)

// readCell reads a value of a row. One that comes in several chunks is joined
// at the end of *scratch.
func (c *Column) readCell(in *cursor, scratch *[]byte) []byte {
	switch c.framing {
	case framingFixed:
		if c.size != 0 {
			return in.take(int(c.size))
		}
	case framingByte:
		if n := in.uint8(); n != 0 {
			return in.take(int(n))
		}
	case framingShort:
		if n := in.uint16(); n != nullShort {
			return in.take(int(n))
		}
	case framingVariant:
		if n := in.uint32(); n != 0 {
			return in.take(int(n))
		}
	case framingPointer:
		if n := in.uint8(); n != 0 {
			in.take(int(n) + timestampSize)
			return in.take(int(in.uint32()))
		}
	case framingChunks:
		return readChunks(in, scratch)
	}
	return nil
}

// readParameterCell differs in that text, ntext and image have no text pointer.
func (c *Column) readParameterCell(in *cursor, scratch *[]byte) []byte {
	if c.framing != framingPointer {
		return c.readCell(in, scratch)
	}
	if n := in.uint32(); n != nullLong {
		return in.take(int(n))
	}
	return nil
}

func readChunks(in *cursor, scratch *[]byte) []byte {
	total := in.uint64()
	if total == nullChunks {
		return nil
	}
	cell := in.take(int(in.uint32()))
	if len(cell) > 0 {
		start := len(*scratch)
		for n := in.uint32(); n != 0; n = in.uint32() {
			if len(*scratch) == start {
				*scratch = append(*scratch, cell...)
			}
			*scratch = append(*scratch, in.take(int(n))...)
			cell = (*scratch)[start:len(*scratch):len(*scratch)]
		}
	}
	if total != unknownLength && total != uint64(len(cell)) {
		in.fail(malformed("a value of %d bytes was announced as %d", len(cell), total))
	}
	return cell
}

// appendCell frames a value of a row, or reports that the column cannot carry it.
func (c *Column) appendCell(dst, cell []byte) (grown []byte, ok bool) {
	switch c.framing {
	case framingFixed:
		return append(dst, cell...), len(cell) == int(c.size)
	case framingByte:
		dst = append(dst, byte(len(cell)))
		return append(dst, cell...), len(cell) <= math.MaxUint8
	case framingShort:
		if cell == nil {
			return le.AppendUint16(dst, nullShort), true
		}
		dst = le.AppendUint16(dst, uint16(len(cell)))
		return append(dst, cell...), len(cell) < nullShort
	case framingPointer:
		if cell == nil {
			return append(dst, 0), true
		}
		var pointer [textPointerSize + timestampSize]byte
		dst = append(dst, textPointerSize)
		dst = append(dst, pointer[:]...)
	case framingChunks:
		return appendChunks(dst, cell, uint64(len(cell))), len(cell) <= math.MaxInt32
	}
	dst = le.AppendUint32(dst, uint32(len(cell)))
	return append(dst, cell...), len(cell) <= math.MaxInt32
}

func appendChunks(dst, cell []byte, announced uint64) []byte {
	if cell == nil {
		return le.AppendUint64(dst, nullChunks)
	}
	dst = le.AppendUint64(dst, announced)
	if len(cell) > 0 {
		dst = le.AppendUint32(dst, uint32(len(cell)))
		dst = append(dst, cell...)
	}
	return le.AppendUint32(dst, 0)
}
