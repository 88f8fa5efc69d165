package hats

import (
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"

	"github.com/photozsql/photozsql/internal/files/atomicfile"
)

const (
	schemaFile  = datasetDir + "/_common_metadata"
	footersFile = datasetDir + "/_metadata"

	// maxChunks bounds the memory that footersFile takes to write. HATS does not require that file.
	maxChunks = 100_000
)

// inherited are the properties that hold for any catalogue with the same leaves and positions.
var inherited = []string{"hats_col_healpix", "hats_col_healpix_order", "hats_npix_suffix", "hats_order", "hats_version", "moc_sky_fraction", "obs_regime"}

// metadataFiles come in the order of writing. Readers take a directory for a catalogue when it has one of the last two.
var metadataFiles = []string{schemaFile, footersFile, partitionFile, oldPropertiesFile, propertiesFile}

// HasMetadata reports whether WriteMirror has run to its end in dir.
func HasMetadata(dir string) bool {
	_, err := os.Stat(filepath.Join(dir, propertiesFile))
	return err == nil
}

// RemoveMetadata undoes WriteMirror.
func RemoveMetadata(dir string) error {
	for _, name := range slices.Backward(metadataFiles) {
		if err := os.Remove(filepath.Join(dir, name)); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return err
		}
	}
	return nil
}

// WriteMirror makes a catalogue of dir, which holds a Parquet file for each of c's Leaves,
// with its PositionColumns. It always writes the same bytes, so several processes may run it at once.
func (c *Catalog) WriteMirror(dir, nameSuffix, builder string) error {
	footers, err := c.gatherFooters(dir)
	if err != nil {
		return err
	}
	partitions := []string{"Norder,Npix\n"}
	for _, p := range c.pixels {
		partitions = append(partitions, fmt.Sprintf("%d,%d\n", p.order, p.number))
	}
	described := c.mirrorProperties(footers.NumRows, nameSuffix, builder).text()
	contents := map[string]string{partitionFile: strings.Join(partitions, ""), oldPropertiesFile: described, propertiesFile: described}
	if len(footers.RowGroups) > 0 {
		contents[footersFile], err = footerFile(footers)
		if err != nil {
			return err
		}
	}
	footers.RowGroups = nil
	footers.NumRows = 0
	contents[schemaFile], err = footerFile(footers)
	if err != nil {
		return err
	}
	for _, name := range metadataFiles {
		if contents[name] == "" {
			continue
		}
		err := atomicfile.Write(filepath.Join(dir, name), func(w io.Writer) error {
			_, err := io.WriteString(w, contents[name])
			return err
		})
		if err != nil {
			return err
		}
	}
	return nil
}

func (c *Catalog) mirrorProperties(rows int64, nameSuffix, builder string) properties {
	ra, dec, _ := c.PositionColumns()
	p := properties{
		"obs_collection":   cmp.Or(c.properties["obs_collection"], "catalog") + nameSuffix,
		"dataproduct_type": c.properties["dataproduct_type"],
		"hats_nrows":       strconv.FormatInt(rows, 10),
		"hats_col_ra":      ra,
		"hats_col_dec":     dec,
		"hats_builder":     builder,
	}
	for _, key := range inherited {
		if value := c.properties[key]; value != "" {
			p[key] = value
		}
	}
	return p
}

// gatherFooters joins the footers of the leaves in dir. It leaves out the row groups if they are
// too many, or if a leaf has none, since readers would take those that remain for the whole list of leaves.
func (c *Catalog) gatherFooters(dir string) (*format.FileMetaData, error) {
	var all *format.FileMetaData
	var schema *parquet.Schema
	listsAll := true
	for _, leaf := range c.Leaves {
		file, err := readFooter(filepath.Join(dir, leaf))
		if err != nil {
			return nil, fmt.Errorf("%s: %w", filepath.Join(dir, leaf), err)
		}
		footer := file.Metadata()
		if all == nil {
			schema = file.Schema()
			all = &format.FileMetaData{Version: footer.Version, Schema: footer.Schema,
				KeyValueMetadata: footer.KeyValueMetadata, CreatedBy: footer.CreatedBy, ColumnOrders: footer.ColumnOrders}
		}
		if !parquet.EqualNodes(schema, file.Schema()) {
			return nil, fmt.Errorf("the columns of %s differ in type from those of %s, so they make no HATS catalogue", leaf, c.Leaves[0])
		}
		all.NumRows += footer.NumRows
		listsAll = listsAll && len(footer.RowGroups) > 0 && len(all.RowGroups)*len(all.Schema) < maxChunks
		if !listsAll {
			all.RowGroups = nil
			continue
		}
		for _, group := range footer.RowGroups {
			for i := range group.Columns {
				group.Columns[i].FilePath = strings.TrimPrefix(leaf, datasetDir+"/")
			}
			all.RowGroups = append(all.RowGroups, group)
		}
	}
	return all, nil
}

func readFooter(path string) (*parquet.File, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	info, err := file.Stat()
	if err != nil {
		return nil, err
	}
	return parquet.OpenFile(file, info.Size(), parquet.SkipPageIndex(true), parquet.SkipBloomFilters(true))
}

// footerFile returns a Parquet file that holds only a footer.
func footerFile(footer *format.FileMetaData) (string, error) {
	const mark = "PAR1"
	encoded, err := thrift.Marshal(new(thrift.CompactProtocol), footer)
	if err != nil {
		return "", err
	}
	return mark + string(binary.LittleEndian.AppendUint32(encoded, uint32(len(encoded)))) + mark, nil
}
