package dataset

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/photozsql/photozsql/internal/files/catalog"
)

const (
	// A sample draws on several parts, since one may have no usable row, and on more while they are short.
	sampleRows       = 1000
	usualSampleParts = 4
	mostSampleParts  = 32
)

// WithSample calls use with a table of the first rows of a few parts, spread over the dataset. It is the
// same for every share. Parts that cannot be opened are passed over, and those that disagree are an error.
func (d *Dataset) WithSample(options catalog.Options, use func(*catalog.Reader) error) error {
	var files []*catalog.Reader
	defer func() {
		for _, file := range files {
			_ = file.Close() // it was only read
		}
	}()
	var columns []catalog.Column
	var unreadable error
	rowsOfEach := sampleRows / min(usualSampleParts, len(d.Parts))
	rows := 0
	for _, i := range spread(len(d.Parts), mostSampleParts) {
		file, err := catalog.Open(d.Parts[i].Path, options)
		if err != nil {
			unreadable = cmp.Or(unreadable, err)
			continue
		}
		files = append(files, file)
		columns, err = file.Unite(columns)
		if err != nil {
			return fmt.Errorf("%w (it was compared with %s)", err, files[0].Name())
		}
		rows += countUpTo(file, rowsOfEach)
		if rows+rowsOfEach > sampleRows {
			break
		}
	}
	if len(files) == 0 {
		return unreadable
	}
	var err error
	for _, file := range files {
		err = errors.Join(err, file.Conform(columns))
	}
	if err != nil {
		return err
	}
	return use(catalog.Sample(d.Name, files, rowsOfEach))
}

func countUpTo(file *catalog.Reader, most int) int {
	if file.Rows() >= 0 {
		return int(min(file.Rows(), int64(most)))
	}
	return len(file.Head(most, nil))
}

// spread lists up to most numbers below n: 0, then that half-way, those at the quarters, and so on.
func spread(n, most int) (order []int) {
	listed := map[int]bool{}
	for pieces := 1; len(order) < min(n, most); pieces *= 2 {
		for piece := 0; piece < pieces && len(order) < most; piece++ {
			if i := piece * n / pieces; !listed[i] {
				listed[i] = true
				order = append(order, i)
			}
		}
	}
	return order
}
