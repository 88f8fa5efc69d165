package textfile

import (
	"bytes"
	"io"
	"unicode/utf8"
)

// Decode returns all that a Reader with no encoding would yield from data.
func Decode(data []byte) (string, error) {
	if isPlain(data) {
		return string(data), nil
	}
	decoded, err := io.ReadAll(NewReader(bytes.NewReader(data), nil))
	return string(decoded), err
}

// isPlain reports whether a Reader, with its large buffers, would surely change nothing.
func isPlain(data []byte) bool {
	return utf8.Valid(data) && !bytes.HasPrefix(data, []byte("\ufeff")) && bytes.IndexByte(data, 0) < 0 && bytes.IndexByte(data, '\r') < 0
}
