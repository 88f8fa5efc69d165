package catalog

import (
	"errors"
	"fmt"
	"strings"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/htmlindex"
)

// openSource tells the format from the content.
func openSource(in *input, opts Options, h *header) (_ source, err error) {
	var enc encoding.Encoding
	if opts.Encoding != "" {
		enc, err = htmlindex.Get(opts.Encoding)
		if err != nil {
			return nil, fmt.Errorf("unknown encoding %q", opts.Encoding)
		}
	}
	switch {
	case in.startsWith("PAR1"):
		return openParquet(in, h)
	case in.startsWith("SIMPLE  ="):
		return openFITS(in, h)
	}
	for mark, name := range otherFormats {
		if in.startsWith(mark) {
			return nil, fmt.Errorf("this is %s: save the table as CSV, Parquet, FITS or VOTable", name)
		}
	}
	d, err := openDocument(in, enc)
	if err != nil {
		return nil, err
	}
	text, err := openTextFormat(d, opts, h)
	for i := range h.columns {
		h.columns[i].guessed = true
	}
	return text, err
}

var otherFormats = map[string]string{
	"PK\x03\x04":       "a zip archive or a spreadsheet",
	"\xd0\xcf\x11\xe0": "a spreadsheet",
	"\xfd7zXZ":         "compressed with xz",
	"\x28\xb5\x2f\xfd": "compressed with zstd",
	"\x89HDF":          "an HDF5 file",
	"ARROW1":           "an Arrow file",
	"SQLite format":    "a SQLite database",
}

func openTextFormat(d *document, opts Options, h *header) (source, error) {
	start := strings.TrimSpace(d.head[:min(len(d.head), 4096)])
	switch {
	case strings.Contains(start, "\x00"):
		return nil, errors.New("this is neither text, Parquet nor FITS")
	case strings.HasPrefix(start, "<"):
		return openVOTable(d, h)
	case jsonMark.MatchString(start):
		return openJSON(d, h)
	case ecsvMark.MatchString(start):
		return openECSV(d, h)
	case findCDSDescription(d.head):
		return openMRT(d, h)
	case opts.Delimiter != "":
		return openText(d, opts, h)
	}
	if ipac, ok := findIPACHeader(d.head); ok {
		return openIPAC(d, ipac, h)
	}
	switch l, found, err := findInReadMe(h.file); {
	case err != nil:
		return nil, err
	case found:
		h.warn("the columns are those that the ReadMe beside it describes")
		return openFixed(d, l, h)
	}
	return openText(d, opts, h)
}
