package calibration

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"sync"

	"github.com/photozsql/photozsql/internal/files/atomicfile"
)

// Store is a directory of calibrations that are known by name, so that a SQL
// user never chooses a path. The empty Store holds nothing and takes nothing.
type Store string

// InLibrary returns the store of a library directory, which may be empty.
func InLibrary(dir string) Store {
	if dir == "" {
		return ""
	}
	return Store(filepath.Join(dir, "calibrations"))
}

// User is who saves or deletes.
type User struct {
	Login         string
	Administrator bool
}

const (
	maxSaved = 1000
	// The prefix keeps names such as "nul" from meaning a device on Windows.
	filePrefix, fileSuffix = "calibration-", ".json"
)

var validName = regexp.MustCompile(`^[A-Za-z0-9][A-Za-z0-9_-]{0,63}$`)

// CheckName refuses a name that is not safe as part of a file's name.
func CheckName(name string) error {
	if !validName.MatchString(name) {
		return fmt.Errorf("the name %.70q must be 1 to 64 letters, digits, hyphens and underscores, starting with a letter or digit", name)
	}
	return nil
}

// changing makes the check of an owner and the change one step.
var changing sync.Mutex

func (s Store) path(name string) (string, error) {
	if s == "" {
		return "", errors.New("calibrations cannot be saved or loaded with the built-in library alone; give --library a directory")
	}
	if err := CheckName(name); err != nil {
		return "", err
	}
	return filepath.Join(string(s), filePrefix+strings.ToLower(name)+fileSuffix), nil
}

// Names lists the saved calibrations, in lower case and in order.
func (s Store) Names() (names []string, err error) {
	if s == "" {
		return nil, nil
	}
	files, err := os.ReadDir(string(s))
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	for _, file := range files {
		name := strings.TrimSuffix(strings.TrimPrefix(file.Name(), filePrefix), fileSuffix)
		if file.Name() == filePrefix+strings.ToLower(name)+fileSuffix && validName.MatchString(name) {
			names = append(names, name)
		}
	}
	return names, err
}

// ErrNotSaved is the cause when a name is unknown.
var ErrNotSaved = errors.New("no calibration is saved under the name")

// Load reads a calibration. Letter case does not matter in a name.
func (s Store) Load(name string) (File, error) {
	path, err := s.path(name)
	if err != nil {
		return File{}, err
	}
	file, err := ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		err = fmt.Errorf("%w %q", ErrNotSaved, name)
	}
	return file, err
}

// Find reads the file at a path, or else the calibration saved under that name.
// It is for the command line, never for SQL.
func (s Store) Find(pathOrName string) (File, error) {
	file, err := ReadFile(pathOrName)
	if errors.Is(err, fs.ErrNotExist) && s != "" && validName.MatchString(pathOrName) {
		return s.Load(pathOrName)
	}
	return file, err
}

// Save writes a calibration, whole or not at all.
func (s Store) Save(name string, file File, by User) error {
	changing.Lock()
	defer changing.Unlock()
	path, err := s.pathToChange(name, by)
	if errors.Is(err, ErrNotSaved) {
		err = s.makeRoom()
	}
	if err != nil {
		return err
	}
	file.Owner = by.Login
	return atomicfile.Write(path, file.Write)
}

func (s Store) makeRoom() error {
	names, err := s.Names()
	if err != nil {
		return err
	}
	if len(names) >= maxSaved {
		return fmt.Errorf("the limit of %d saved calibrations is reached; delete some", maxSaved)
	}
	return os.MkdirAll(string(s), 0o755)
}

// Delete removes a calibration.
func (s Store) Delete(name string, by User) error {
	changing.Lock()
	defer changing.Unlock()
	path, err := s.pathToChange(name, by)
	if err != nil {
		return err
	}
	return os.Remove(path)
}

// pathToChange returns the path also with ErrNotSaved.
func (s Store) pathToChange(name string, by User) (string, error) {
	path, err := s.path(name)
	if err != nil {
		return "", err
	}
	switch old, err := s.Load(name); {
	case errors.Is(err, ErrNotSaved):
		return path, err
	case by.Administrator:
		return path, nil
	case err != nil:
		return "", err
	case old.Owner == "" || old.Owner != by.Login:
		return "", fmt.Errorf("the calibration %q was saved by someone else, and only they or an administrator may change it", name)
	}
	return path, nil
}
