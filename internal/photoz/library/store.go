package library

import (
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/photozsql/photozsql/engine"
	"github.com/photozsql/photozsql/internal/files/atomicfile"
	"github.com/photozsql/photozsql/internal/setting"
)

// The layout of a library directory.
const (
	formatVersion = 1

	versionFile = "library.json"
	addedDir    = "added"   // KIND-ID.json
	fetchedDir  = "fetched" // KIND-HASH.json, after the URL
)

// A store is a library directory, which need not exist yet. Without a name it
// is the built-in library's: empty, and not writable.
type store struct{ dir string }

type version struct {
	Format int `json:"format"`
}

func (s store) path(elem ...string) string { return filepath.Join(s.dir, filepath.Join(elem...)) }

func (s store) checkVersion() error {
	var v version
	switch err := s.readJSON(versionFile, &v); {
	case errors.Is(err, fs.ErrNotExist):
		return nil
	case err != nil:
		return err
	case v.Format > formatVersion:
		return fmt.Errorf("the library %s has format %d, and this release reads up to %d: upgrade photozsql", s.dir, v.Format, formatVersion)
	}
	return nil
}

// archives finds the bundles that are installed, and reads none of them yet.
func (s store) archives() (map[*bundle]*archive, error) {
	installed := map[*bundle]*archive{}
	for _, b := range bundles {
		path := s.path(b.archiveFile())
		if _, err := os.Stat(path); err == nil {
			installed[b] = &archive{path}
		} else if !errors.Is(err, fs.ErrNotExist) {
			return nil, err
		}
	}
	return installed, nil
}

func (s store) writable() error {
	if s.dir == "" {
		return setting.Errorf("the built-in library cannot be changed: give %v a directory", setting.Library)
	}
	return nil
}

func (s store) create() error {
	for _, dir := range []string{addedDir, fetchedDir} {
		if err := os.MkdirAll(s.path(dir), 0o777); err != nil {
			return err
		}
	}
	err := atomicfile.Create(s.path(versionFile), asJSON(version{formatVersion}))
	if errors.Is(err, fs.ErrExist) {
		return nil
	}
	return err
}

func (s store) readJSON(name string, into any) error {
	if s.dir == "" {
		return fs.ErrNotExist
	}
	data, err := os.ReadFile(s.path(name))
	if err != nil {
		return err
	}
	if err := json.Unmarshal(data, into); err != nil {
		return fmt.Errorf("%s is damaged: %w", s.path(name), err)
	}
	return nil
}

func asJSON(v any) func(io.Writer) error {
	return func(w io.Writer) error { return json.NewEncoder(w).Encode(v) }
}

// A record is an added or fetched curve on disk: cleaned, in Angstrom and f_lambda.
type record struct {
	Entry          Entry     `json:"entry"`
	EnergyCounting bool      `json:"energyCounting,omitempty"`
	Wavelength     []float64 `json:"wavelength"`
	Value          []float64 `json:"value"`
}

func addedName(kind Kind, id int) string {
	return filepath.Join(addedDir, fmt.Sprintf("%s-%d.json", kind, id))
}

func fetchedName(kind Kind, address string) string {
	return filepath.Join(fetchedDir, fmt.Sprintf("%s-%x.json", kind, sha256.Sum256([]byte(address))))
}

func (s store) read(name string) (curve, error) {
	var r record
	if err := s.readJSON(name, &r); err != nil {
		return curve{}, err
	}
	points, err := engine.NewCurve(r.Wavelength, r.Value)
	if err != nil {
		return curve{}, fmt.Errorf("%s is damaged: %w", s.path(name), err)
	}
	if r.EnergyCounting {
		return newCurve(r.Entry, points, engine.EnergyCounting)
	}
	return newCurve(r.Entry, points, engine.PhotonCounting)
}

// write stores a curve, with atomicfile's Create or Write.
func (s store) write(name string, c curve, publish func(string, func(io.Writer) error) error) error {
	if err := s.create(); err != nil {
		return err
	}
	r := record{Entry: c.Entry}
	var points engine.Curve
	if c.Kind == KindFilter {
		points = c.filter.Curve()
		r.EnergyCounting = c.filter.Detector() == engine.EnergyCounting
	} else {
		points = c.template.Curve()
	}
	r.Wavelength = points.Wavelengths()
	r.Value = points.Values()
	return publish(s.path(name), asJSON(r))
}

// entries describes the curves in addedDir or fetchedDir.
func (s store) entries(dir string) ([]Entry, error) {
	if s.dir == "" {
		return nil, nil
	}
	files, err := os.ReadDir(s.path(dir))
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, err
	}
	var entries []Entry
	for _, file := range files {
		if !strings.HasSuffix(file.Name(), ".json") || strings.HasPrefix(file.Name(), ".") {
			continue
		}
		entry, err := readEntry(s.path(dir, file.Name()))
		if err != nil {
			return nil, err
		}
		entries = append(entries, entry)
	}
	return entries, nil
}

// readEntry reads the first field of a record, and spares the points.
func readEntry(path string) (Entry, error) {
	f, err := os.Open(path)
	if err != nil {
		return Entry{}, err
	}
	defer f.Close()
	decoder := json.NewDecoder(f)
	_, errBrace := decoder.Token()
	_, errKey := decoder.Token()
	var entry Entry
	if err := errors.Join(errBrace, errKey, decoder.Decode(&entry)); err != nil {
		return Entry{}, fmt.Errorf("%s is damaged: %w", path, err)
	}
	return entry, nil
}
