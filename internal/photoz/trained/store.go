package trained

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/photozsql/photozsql/engine"
	"github.com/photozsql/photozsql/internal/files/atomicfile"
	"github.com/photozsql/photozsql/internal/photoz/calibration"
)

// Store is a directory of models that are known by name, so that a SQL user never
// chooses a path. The empty Store holds nothing and takes nothing.
type Store string

// InLibrary returns the store of a library directory, which may be empty.
func InLibrary(dir string) Store {
	if dir == "" {
		return ""
	}
	return Store(filepath.Join(dir, "models"))
}

const filePrefix, fileSuffix = "model-", ".json"

// Path returns the file of a name, or why it can have none.
func (s Store) Path(name string) (string, error) {
	if s == "" {
		return "", errors.New("models cannot be saved or loaded by name with the built-in library alone; give --library a directory")
	}
	if err := calibration.CheckName(name); err != nil {
		return "", err
	}
	return filepath.Join(string(s), filePrefix+strings.ToLower(name)+fileSuffix), nil
}

// Names lists the saved models, in lower case and in order.
func (s Store) Names() (names []string, err error) {
	files, err := os.ReadDir(string(s))
	if s == "" || errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	for _, file := range files {
		name := strings.TrimSuffix(strings.TrimPrefix(file.Name(), filePrefix), fileSuffix)
		if path, err := s.Path(name); err == nil && filepath.Base(path) == file.Name() {
			names = append(names, name)
		}
	}
	return names, err
}

// Load reads a model. Letter case does not matter in a name.
func (s Store) Load(name string) (*Model, error) {
	path, err := s.Path(name)
	if err != nil {
		return nil, err
	}
	m, err := ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("no model is saved under the name %q", name)
	}
	return m, err
}

// Find reads the file at a path, or else the model saved under that name. It is
// for the command line, never for SQL.
func (s Store) Find(pathOrName string) (*Model, error) {
	m, err := ReadFile(pathOrName)
	if _, notName := s.Path(pathOrName); errors.Is(err, fs.ErrNotExist) && notName == nil {
		return s.Load(pathOrName)
	}
	return m, err
}

// Save writes a model, whole or not at all.
func (s Store) Save(name string, m *Model) error {
	path, err := s.Path(name)
	if err != nil {
		return err
	}
	if err := os.MkdirAll(string(s), 0o755); err != nil {
		return err
	}
	return atomicfile.Write(path, m.Write)
}

// Calibration returns the zero points and error scales of those filters whose very
// curves the model was trained with. The others were not seen in training.
func (m *Model) Calibration(filters []*engine.Filter) (seen []engine.FilterCalibration, unseen []*engine.Filter) {
	byCurve := map[string]calibration.Filter{}
	for _, saved := range m.Filters {
		byCurve[saved.Curve] = saved
	}
	for _, f := range filters {
		if saved, ok := byCurve[f.Key().String()]; ok {
			seen = append(seen, engine.FilterCalibration{Filter: f, ZeroPoint: saved.ZeroPoint, ErrorScale: saved.ErrorScale})
		} else {
			unseen = append(unseen, f)
		}
	}
	return seen, unseen
}
