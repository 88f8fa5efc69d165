package plan

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"os"
	"slices"
	"syscall"

	"github.com/photozsql/photozsql/bridge/backend"
	"github.com/photozsql/photozsql/bridge/internal/quota"
	"github.com/photozsql/photozsql/tds"
	"github.com/photozsql/photozsql/tds/sqltype"
)

// spoolMemory is how much a spool holds before it writes to disk.
const spoolMemory = 1 << 20

// spool keeps results while the connection is busy sending their input, in
// constant memory. A cell is stored as its length plus one (0 for NULL) and its bytes.
type spool struct {
	space   *quota.Statement
	pending []byte
	file    *os.File
	count   int64
}

func (s *spool) add(row tds.Row) error {
	for _, cell := range row {
		if cell == nil {
			s.pending = append(s.pending, 0)
			continue
		}
		s.pending = append(binary.AppendUvarint(s.pending, uint64(len(cell))+1), cell...)
	}
	s.count++
	if len(s.pending) < spoolMemory {
		return nil
	}
	if err := s.space.Stage(int64(len(s.pending))); err != nil {
		return err
	}
	if s.file == nil {
		file, err := os.CreateTemp("", "photozsql-spool-")
		if err != nil {
			return spoolError(err)
		}
		s.file = file
		_ = os.Remove(file.Name()) // where the system allows it, even a crash leaves nothing
	}
	_, err := s.file.Write(s.pending)
	s.pending = s.pending[:0]
	return spoolError(err)
}

// read returns the rows, each of the given width.
func (s *spool) read(width int) (backend.RowSource, error) {
	if err := s.space.Stage(int64(len(s.pending))); err != nil {
		return nil, err
	}
	var source io.Reader = bytes.NewReader(s.pending)
	if s.file != nil {
		if _, err := s.file.Seek(0, io.SeekStart); err != nil {
			return nil, spoolError(err)
		}
		source = io.MultiReader(s.file, source)
	}
	reader := bufio.NewReaderSize(source, 64<<10)
	row := make(tds.Row, width)
	buffers := make([][]byte, width)
	left := s.count
	return func() (tds.Row, error) {
		if left == 0 {
			return nil, io.EOF
		}
		left--
		for i := range row {
			size, err := binary.ReadUvarint(reader)
			row[i] = nil
			if err == nil && size > 0 {
				buffers[i] = slices.Grow(buffers[i][:0], int(size))[:size-1]
				row[i] = buffers[i]
				_, err = io.ReadFull(reader, row[i])
			}
			if err != nil {
				return nil, spoolError(err)
			}
		}
		return row, nil
	}, nil
}

func (s *spool) close() {
	if s.file != nil {
		s.file.Close()
		os.Remove(s.file.Name())
	}
}

func spoolError(err error) error {
	if err == nil {
		return nil
	}
	if cause, ok := errors.AsType[syscall.Errno](err); ok { // without the file's name
		err = cause
	}
	return sqltype.Errorf(sqltype.NumberGeneral, "The proxy cannot keep staged results in its temporary directory: %v.", err)
}
