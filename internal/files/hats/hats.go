// Package hats finds the leaves of a catalogue in HATS, the partitioned Parquet that LSDB
// reads, and writes the metadata of a catalogue that mirrors one. It needs no HEALPix code.
package hats

import (
	"cmp"
	"encoding/csv"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
)

const (
	propertiesFile    = "hats.properties"
	oldPropertiesFile = "properties"
	collectionFile    = "collection.properties"
	partitionFile     = "partition_info.csv"
	datasetDir        = "dataset"

	pixelsPerDir = 10_000
)

// A Catalog is a HATS catalogue of objects or sources.
type Catalog struct {
	Dir string
	// Leaves are its Parquet files, as slash-separated paths within Dir.
	Leaves []string

	properties properties
	pixels     []pixel
}

type pixel struct{ order, number int64 }

// Is reports whether dir holds a catalogue or a collection.
func Is(dir string) bool {
	if _, err := os.Stat(filepath.Join(dir, collectionFile)); err == nil {
		return true
	}
	p, err := catalogProperties(dir)
	return err == nil && p["dataproduct_type"] != ""
}

func catalogProperties(dir string) (properties, error) {
	p, err := readProperties(filepath.Join(dir, propertiesFile))
	if !errors.Is(err, fs.ErrNotExist) {
		return p, err
	}
	if old, errOld := readProperties(filepath.Join(dir, oldPropertiesFile)); errOld == nil {
		return old, nil
	}
	return nil, err
}

// Open reads a catalogue, or the main catalogue of a collection.
func Open(dir string) (*Catalog, error) {
	dir, err := mainCatalog(dir)
	if err != nil {
		return nil, err
	}
	c := &Catalog{Dir: dir}
	c.properties, err = catalogProperties(dir)
	if err != nil {
		return nil, err
	}
	if kind := c.properties["dataproduct_type"]; slices.Contains([]string{"margin", "index", "association"}, kind) {
		return nil, fmt.Errorf("%s is a HATS %s, which only repeats or points to another catalogue's rows: give that catalogue", dir, kind)
	}
	if err := c.findLeaves(); err != nil {
		return nil, fmt.Errorf("the HATS catalogue %s: %w", dir, err)
	}
	return c, nil
}

func mainCatalog(dir string) (string, error) {
	collection, err := readProperties(filepath.Join(dir, collectionFile))
	if errors.Is(err, fs.ErrNotExist) {
		return dir, nil
	} else if err != nil {
		return "", err
	}
	main := collection["hats_primary_table_url"]
	if !filepath.IsLocal(main) {
		return "", fmt.Errorf("the HATS collection %s does not hold its main catalogue (hats_primary_table_url is %q): give that catalogue's directory", dir, main)
	}
	return filepath.Join(dir, main), nil
}

func (c *Catalog) findLeaves() (err error) {
	c.pixels, err = readPixels(filepath.Join(c.Dir, partitionFile))
	if errors.Is(err, fs.ErrNotExist) {
		c.pixels, err = c.pixelsOnDisk()
	}
	if err != nil {
		return err
	}
	slices.SortFunc(c.pixels, func(a, b pixel) int { return cmp.Or(cmp.Compare(a.order, b.order), cmp.Compare(a.number, b.number)) })
	c.pixels = slices.Compact(c.pixels)
	suffix := cmp.Or(c.properties["hats_npix_suffix"], ".parquet")
	if suffix != "/" && strings.ContainsAny(suffix, `/\`) {
		return fmt.Errorf("hats_npix_suffix cannot be %q", suffix)
	}
	for _, p := range c.pixels {
		leaf := fmt.Sprintf("%s/Norder=%d/Dir=%d/Npix=%d%s", datasetDir, p.order, p.number/pixelsPerDir*pixelsPerDir, p.number, suffix)
		files, err := c.filesOf(leaf)
		if err != nil {
			return fmt.Errorf("a partition is missing: %w", err)
		}
		c.Leaves = append(c.Leaves, files...)
	}
	return nil
}

// filesOf lists the files of a leaf, which may be a directory.
func (c *Catalog) filesOf(leaf string) (files []string, err error) {
	place := filepath.Join(c.Dir, leaf)
	info, err := os.Stat(place)
	if err != nil || !info.IsDir() {
		return []string{leaf}, err
	}
	entries, err := os.ReadDir(place)
	for _, e := range entries {
		if !strings.HasPrefix(e.Name(), ".") && !strings.HasPrefix(e.Name(), "_") {
			files = append(files, path.Join(leaf, e.Name()))
		}
	}
	if err == nil && files == nil {
		err = fmt.Errorf("%s is empty", place)
	}
	return files, err
}

func readPixels(path string) (pixels []pixel, err error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	records, err := csv.NewReader(file).ReadAll()
	if err != nil {
		return nil, fmt.Errorf("%s: %w", partitionFile, err)
	}
	if len(records) == 0 || !slices.Contains(records[0], "Norder") || !slices.Contains(records[0], "Npix") {
		return nil, fmt.Errorf("%s lacks the columns Norder and Npix", partitionFile)
	}
	for i, record := range records[1:] {
		order, errOrder := strconv.ParseInt(record[slices.Index(records[0], "Norder")], 10, 64)
		number, errNumber := strconv.ParseInt(record[slices.Index(records[0], "Npix")], 10, 64)
		if errOrder != nil || errNumber != nil {
			return nil, fmt.Errorf("%s, line %d: Norder and Npix must be integers", partitionFile, i+2)
		}
		pixels = append(pixels, pixel{order, number})
	}
	return pixels, nil
}

func (c *Catalog) pixelsOnDisk() (pixels []pixel, err error) {
	leaves, err := fs.Glob(os.DirFS(c.Dir), datasetDir+"/Norder=*/Dir=*/Npix=*")
	for _, leaf := range leaves {
		var p pixel
		var dir int64
		if _, err := fmt.Sscanf(leaf, datasetDir+"/Norder=%d/Dir=%d/Npix=%d", &p.order, &dir, &p.number); err != nil {
			return nil, fmt.Errorf("%s names no pixel", leaf)
		}
		pixels = append(pixels, p)
	}
	return pixels, err
}

// PositionColumns names the columns that place a row on the sky. The leaves may lack the HEALPix index.
func (c *Catalog) PositionColumns() (ra, dec, index string) {
	p := c.properties
	return cmp.Or(p["hats_col_ra"], "ra"), cmp.Or(p["hats_col_dec"], "dec"), cmp.Or(p["hats_col_healpix"], "_healpix_29")
}
