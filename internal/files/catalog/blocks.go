package catalog

import (
	"bufio"
	"bytes"
	"io"
)

// newBlocks cuts text into blocks of whole lines, of about the given size unless a line is longer.
func newBlocks(text io.Reader, size int) *bufio.Scanner {
	blocks := bufio.NewScanner(filling{text})
	blocks.Buffer(make([]byte, size), maxRecordBytes)
	blocks.Split(func(data []byte, atEOF bool) (int, []byte, error) {
		end := bytes.LastIndexByte(data, '\n') + 1
		if atEOF {
			end = len(data)
		}
		if end == 0 {
			return 0, nil, nil
		}
		return end, data[:end], nil
	})
	return blocks
}

// filling reads all that is asked for, short of an error.
type filling struct{ io.Reader }

func (f filling) Read(p []byte) (filled int, err error) {
	for filled < len(p) && err == nil {
		var n int
		n, err = f.Reader.Read(p[filled:])
		filled += n
	}
	return filled, err
}
