package library

import (
	"archive/zip"
	"bytes"
	"fmt"
	"io/fs"
	"path"
	"slices"
	"strings"

	"github.com/photozsql/photozsql/engine"
	"github.com/photozsql/photozsql/internal/photoz/library/curvefile"
	"github.com/photozsql/photozsql/internal/photoz/library/recipe"
)

// Where the published files lie, in their repositories and in the archive.
const (
	dustDir    = "lephare-data/ext/"
	cosmosDir  = "lephare-data/sed/GAL/"
	cosmosList = "COSMOS_SED/COSMOS_MOD.list"
	bpzDir     = "DESC_BPZ/src/desc_bpz/data_files/SED/"
	bpzList    = "CWWSB4.list"
)

// An archive is the installed zip file of a bundle. It is one file so
// that installing is one rename.
type archive struct{ path string }

// An archiveReader is an archive while it is open. A library keeps none, so that
// installing can replace the file. The new one has the same content.
type archiveReader struct {
	path    string
	files   *zip.ReadCloser
	content bytes.Buffer
}

func (a *archive) open() (*archiveReader, error) {
	files, err := zip.OpenReader(a.path)
	if err != nil {
		return nil, errUnreadable(a.path, err)
	}
	return &archiveReader{path: a.path, files: files}, nil
}

func errUnreadable(path string, cause error) error {
	return fmt.Errorf("cannot read %s (`photozsql library install` replaces it): %w", path, cause)
}

func (a *archiveReader) close() { _ = a.files.Close() }

// read returns bytes that are valid until the next call.
func (a *archiveReader) read(name string) ([]byte, error) {
	i := slices.IndexFunc(a.files.File, func(f *zip.File) bool { return f.Name == name })
	if i < 0 {
		return nil, errUnreadable(a.path, &fs.PathError{Op: "open", Path: name, Err: fs.ErrNotExist})
	}
	file, err := a.files.File[i].Open()
	if err != nil {
		return nil, errUnreadable(a.path, err)
	}
	defer file.Close()
	a.content.Reset()
	a.content.Grow(int(min(a.files.File[i].UncompressedSize64, DefaultMaxBytes)) + bytes.MinRead)
	if _, err := a.content.ReadFrom(file); err != nil {
		return nil, errUnreadable(a.path, err)
	}
	return a.content.Bytes(), nil
}

func (a *archiveReader) curve(name string) (engine.Curve, error) {
	data, err := a.read(name)
	if err != nil {
		return engine.Curve{}, err
	}
	file, err := curvefile.Parse(data)
	if err != nil {
		return engine.Curve{}, fmt.Errorf("%s: %w", name, err)
	}
	return file.Curve()
}

func (a *archive) curve(name string) (engine.Curve, error) {
	reader, err := a.open()
	if err != nil {
		return engine.Curve{}, err
	}
	defer reader.close()
	return reader.curve(name)
}

// readCurves fills curves from the named files of a directory.
func (a *archiveReader) readCurves(curves []recipe.Named, dir string, names []string) error {
	if len(names) != len(curves) {
		return fmt.Errorf("%s lists %d spectra in %s, not %d", a.path, len(names), dir, len(curves))
	}
	for i, name := range names {
		points, err := a.curve(dir + name)
		if err != nil {
			return err
		}
		curves[i] = recipe.Named{Name: strings.TrimSuffix(path.Base(name), path.Ext(name)), Curve: points}
	}
	return nil
}

func (a *archiveReader) readListed(curves []recipe.Named, dir, list string) error {
	names, err := a.read(dir + list)
	if err != nil {
		return err
	}
	return a.readCurves(curves, dir, strings.Fields(string(names)))
}

func (a *archive) bpz() ([]recipe.Member, error) {
	reader, err := a.open()
	if err != nil {
		return nil, err
	}
	defer reader.close()
	var bases [recipe.BPZBases]recipe.Named
	if err := reader.readListed(bases[:], bpzDir, bpzList); err != nil {
		return nil, err
	}
	return recipe.BPZ(bases), nil
}

func (a *archive) cosmos() ([]recipe.Member, error) {
	reader, err := a.open()
	if err != nil {
		return nil, err
	}
	defer reader.close()
	var bases [recipe.COSMOSBases]recipe.Named
	if err := reader.readListed(bases[:], cosmosDir, cosmosList); err != nil {
		return nil, err
	}
	var laws [4]recipe.Named
	names := []string{"SMC_prevot.dat", "SB_calzetti.dat", "SB_calzetti_bump1.dat", "SB_calzetti_bump2.dat"}
	if err := reader.readCurves(laws[:], dustDir, names); err != nil {
		return nil, err
	}
	return recipe.COSMOS(bases, recipe.DustLaws{SMC: laws[0], Starburst: [3]recipe.Named(laws[1:])}), nil
}
