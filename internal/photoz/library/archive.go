package library

import (
	"archive/zip"
	"bytes"
	"fmt"
	"io/fs"
	"os"
	"path"
	"strings"
	"sync"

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
type archive struct {
	path string
	open func() (*zip.Reader, error)
}

func newArchive(path string) *archive {
	return &archive{path, sync.OnceValues(func() (*zip.Reader, error) {
		data, err := os.ReadFile(path)
		if err != nil {
			return nil, err
		}
		return zip.NewReader(bytes.NewReader(data), int64(len(data)))
	})}
}

func (a *archive) read(name string) (data []byte, err error) {
	files, err := a.open()
	if err == nil {
		data, err = fs.ReadFile(files, name)
	}
	if err != nil {
		return nil, fmt.Errorf("cannot read %s (`photozsql library install` replaces it): %w", a.path, err)
	}
	return data, nil
}

func (a *archive) curve(name string) (engine.Curve, error) {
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

// readCurves fills curves from the named files of a directory.
func (a *archive) readCurves(curves []recipe.Named, dir string, names []string) error {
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

func (a *archive) readListed(curves []recipe.Named, dir, list string) error {
	names, err := a.read(dir + list)
	if err != nil {
		return err
	}
	return a.readCurves(curves, dir, strings.Fields(string(names)))
}

func (a *archive) bpz() ([]recipe.Member, error) {
	var bases [recipe.BPZBases]recipe.Named
	if err := a.readListed(bases[:], bpzDir, bpzList); err != nil {
		return nil, err
	}
	return recipe.BPZ(bases), nil
}

func (a *archive) cosmos() ([]recipe.Member, error) {
	var bases [recipe.COSMOSBases]recipe.Named
	if err := a.readListed(bases[:], cosmosDir, cosmosList); err != nil {
		return nil, err
	}
	var laws [4]recipe.Named
	names := []string{"SMC_prevot.dat", "SB_calzetti.dat", "SB_calzetti_bump1.dat", "SB_calzetti_bump2.dat"}
	if err := a.readCurves(laws[:], dustDir, names); err != nil {
		return nil, err
	}
	return recipe.COSMOS(bases, recipe.DustLaws{SMC: laws[0], Starburst: [3]recipe.Named(laws[1:])}), nil
}
