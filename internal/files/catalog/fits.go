package catalog

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// The FITS Standard 4.0: section 4 has the headers, and 7.3 the binary table.
const (
	fitsBlock = 2880
	fitsCard  = 80

	maxFITSColumns = 999
	fitsBuffer     = 64 << 10
)

// An hdu is a FITS header and the place of its data.
type hdu struct {
	cards     map[string]string
	keywords  []Keyword // in order
	dataStart int64
	err       error // the first keyword that could not be read
}

func readHDU(in *input, offset int64) (*hdu, error) {
	h := &hdu{cards: map[string]string{}}
	block := make([]byte, fitsBlock)
	for h.dataStart = offset; h.dataStart-offset < maxRecordBytes; {
		if _, err := in.file.ReadAt(block, h.dataStart); err != nil {
			return nil, errors.New("the FITS file is cut short in a header")
		}
		h.dataStart += fitsBlock
		for i := 0; i < fitsBlock; i += fitsCard {
			card := string(block[i : i+fitsCard])
			keyword := strings.TrimSpace(card[:8])
			if keyword == "END" {
				return h, nil
			}
			h.addCard(keyword, card)
		}
	}
	return nil, errors.New("a FITS header has no END")
}

func (h *hdu) addCard(keyword, card string) {
	last := len(h.keywords) - 1
	switch name, value, ok := strings.Cut(card[8:], "="); {
	case card[8] == '=':
		h.keywords = append(h.keywords, Keyword{keyword, cardValue(value)})
	case keyword == "HIERARCH" && ok:
		h.keywords = append(h.keywords, Keyword{strings.TrimSpace(name), cardValue(value)})
	case keyword == "CONTINUE" && last >= 0 && strings.HasSuffix(h.keywords[last].Value, "&"):
		h.keywords[last].Value = strings.TrimSuffix(h.keywords[last].Value, "&") + cardValue(card[8:])
	default:
		return
	}
	added := h.keywords[len(h.keywords)-1]
	h.cards[added.Name] = strings.TrimSpace(added.Value)
}

var quotedValue = regexp.MustCompile(`^ *'((?:[^']|'')*)'`)

func cardValue(text string) string {
	if m := quotedValue.FindStringSubmatch(text); m != nil {
		return strings.TrimRight(strings.ReplaceAll(m[1], "''", "'"), " ")
	}
	text, _, _ = strings.Cut(text, "/")
	return strings.TrimSpace(text)
}

func (h *hdu) refuse(keyword string) {
	if h.err == nil {
		h.err = fmt.Errorf("the FITS keyword %s has the unusable value %q", keyword, h.cards[keyword])
	}
}

// integer reads a keyword; a fallback of "" makes it mandatory.
func (h *hdu) integer(keyword, fallback string, lowest, highest int64) int64 {
	n, err := strconv.ParseInt(cmp.Or(h.cards[keyword], fallback), 10, 64)
	if err != nil || n < lowest || n > highest {
		h.refuse(keyword)
		return 0
	}
	return n
}

func (h *hdu) float(keyword, fallback string) float64 {
	x, err := strconv.ParseFloat(strings.Replace(cmp.Or(h.cards[keyword], fallback), "D", "E", 1), 64)
	if err != nil {
		h.refuse(keyword)
	}
	return x
}

// dataSize is a float, since a damaged header could overflow an integer.
func (h *hdu) dataSize() float64 {
	axes := h.integer("NAXIS", "", 0, 999)
	if axes == 0 {
		return 0
	}
	elements := 1.0
	for i := range axes {
		elements *= float64(h.integer(fmt.Sprint("NAXIS", i+1), "", 0, math.MaxInt64))
	}
	elements += float64(h.integer("PCOUNT", "0", 0, math.MaxInt64))
	return math.Abs(float64(h.integer("BITPIX", "", -64, 64))) / 8 * float64(h.integer("GCOUNT", "1", 1, math.MaxInt32)) * elements
}

// findTables lists the extensions that are tables.
func findTables(in *input, table *header) (found []*hdu, names []listed, err error) {
	for offset, number := int64(0), 0; offset < in.size; number++ {
		h, err := readHDU(in, offset)
		if err != nil && found != nil && !in.holdsAt(offset, "XTENSION") {
			table.warn("what follows the table is not FITS, and is ignored")
			break
		} else if err != nil {
			return nil, nil, err
		}
		size := h.dataSize()
		if h.err != nil {
			return nil, nil, h.err
		}
		if !(size <= float64(in.size-h.dataStart)) {
			return nil, nil, fmt.Errorf("the FITS file is cut short: extension %d should hold %.0f bytes, but %d are left", number, size, in.size-h.dataStart)
		}
		// SExtractor's LDAC files keep an image's header in a table, and compressed images are tables too.
		if (h.isBinary() || h.cards["XTENSION"] == "TABLE") && h.cards["EXTNAME"] != "LDAC_IMHEAD" && h.cards["ZIMAGE"] != "T" {
			found = append(found, h)
			names = append(names, listed{number, h.cards["EXTNAME"]})
		}
		offset = h.dataStart + (int64(size)+fitsBlock-1)/fitsBlock*fitsBlock
	}
	return found, names, nil
}

func (h *hdu) isBinary() bool { return h.cards["XTENSION"] == "BINTABLE" }

// findTable returns the table that was asked for, or else the first, preferring a binary one.
func findTable(in *input, table *header) (*hdu, error) {
	found, names, err := findTables(in, table)
	if err != nil {
		return nil, err
	}
	if len(found) == 0 {
		return nil, errors.New("the FITS file has no table")
	}
	i, err := table.choose(names, max(0, slices.IndexFunc(found, (*hdu).isBinary)))
	if err == nil && found[i].cards["ZTABLE"] == "T" {
		err = errors.New("the FITS table is tile-compressed: unpack it with funpack")
	}
	return found[i], err
}

var fitsForm = regexp.MustCompile(`^(\d{0,8})([LXBIJKAEDCMPQ])`)

func (h *hdu) field(number int) field {
	key := func(name string) string { return name + strconv.Itoa(number) }
	f := field{name: h.cards[key("TTYPE")], unit: h.cards[key("TUNIT")], scale: h.float(key("TSCAL"), "1"), zero: h.float(key("TZERO"), "0")}
	f.description = h.cards[key("TCOMM")]
	form := fitsForm.FindStringSubmatch(strings.ToUpper(h.cards[key("TFORM")]))
	if form == nil {
		h.refuse(key("TFORM"))
		return f
	}
	f.count, _ = strconv.Atoi(cmp.Or(form[1], "1"))
	f.code = form[2][0]
	if h.cards[key("TNULL")] != "" && strings.Contains("BIJK", form[2]) {
		f.blank = new(h.integer(key("TNULL"), "", math.MinInt64, math.MaxInt64))
	}
	return f
}

func openFITS(in *input, table *header) (source, error) {
	h, err := findTable(in, table)
	if err != nil {
		return nil, err
	}
	table.keywords = h.keywords
	count := int(h.integer("TFIELDS", "", 1, maxFITSColumns))
	rowSize := h.integer("NAXIS1", "", 1, maxRecordBytes)
	table.rows = h.integer("NAXIS2", "", 0, in.size/max(rowSize, 1))
	if h.err != nil {
		return nil, h.err
	}
	data := bufio.NewReaderSize(io.NewSectionReader(in.file, h.dataStart, rowSize*table.rows), fitsBuffer)
	if !h.isBinary() {
		return h.openASCII(data, count, rowSize, table)
	}
	fields := make([]field, count)
	size := int64(0)
	for i := range fields {
		fields[i] = h.field(i + 1)
		size += int64(fields[i].size(fields[i].count))
	}
	if h.err != nil {
		return nil, h.err
	}
	if size != rowSize {
		return nil, fmt.Errorf("the FITS columns take %d bytes, but NAXIS1 is %d", size, rowSize)
	}
	if err := table.addFields(fields); err != nil {
		return nil, err
	}
	return newFITSSource(data, fields, table), nil
}
