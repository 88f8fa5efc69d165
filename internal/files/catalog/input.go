package catalog

import (
	"compress/bzip2"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"os"
)

// An input is a file that can be read more than once. Pipes and compressed files
// are copied to a temporary file to become one.
type input struct {
	file      *os.File
	size      int64
	temporary bool
}

func openInput(path string) (*input, error) {
	in, err := openSeekable(path)
	if err != nil {
		return nil, err
	}
	var unzip io.Reader
	switch {
	case in.startsWith("\x1f\x8b"):
		unzip, err = gzip.NewReader(in.fromStart())
	case in.isBzip2():
		unzip = bzip2.NewReader(in.fromStart())
	default:
		return in, nil
	}
	defer in.close()
	var inflated *input
	if err == nil {
		inflated, err = spool(unzip)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: cannot decompress: %w", path, err)
	}
	return inflated, nil
}

func openSeekable(path string) (*input, error) {
	if path == "-" {
		return spool(os.Stdin)
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	info, err := file.Stat()
	if err == nil && info.Mode().IsRegular() {
		return &input{file: file, size: info.Size()}, nil
	}
	defer file.Close()
	if err == nil && info.IsDir() {
		return nil, fmt.Errorf("%s is a directory, not a table", path)
	}
	return spool(file)
}

func newTemporary() (*input, error) {
	file, err := os.CreateTemp("", "photozsql-*")
	if err != nil {
		return nil, err
	}
	// Where an open file can be unlinked, not even a kill leaves it behind.
	return &input{file: file, temporary: os.Remove(file.Name()) != nil}, nil
}

func spool(r io.Reader) (*input, error) {
	in, err := newTemporary()
	if err != nil {
		return nil, err
	}
	in.size, err = io.Copy(in.file, r)
	if err != nil {
		return nil, errors.Join(err, in.close())
	}
	return in, nil
}

func (in *input) fromStart() *io.SectionReader { return io.NewSectionReader(in.file, 0, in.size) }

func (in *input) startsWith(mark string) bool { return in.holdsAt(0, mark) }

func (in *input) holdsAt(offset int64, mark string) bool {
	head := make([]byte, len(mark))
	n, _ := in.file.ReadAt(head, offset) // a failure comes back when the file is read in earnest
	return string(head[:n]) == mark
}

// isBzip2 looks past the three letters, with which a column's name could start, to the first block's mark.
func (in *input) isBzip2() bool {
	for level := '1'; level <= '9'; level++ {
		if in.startsWith("BZh" + string(level) + "1AY&SY") {
			return true
		}
	}
	return false
}

func (in *input) close() error {
	err := in.file.Close()
	if in.temporary {
		return errors.Join(err, os.Remove(in.file.Name()))
	}
	return err
}
