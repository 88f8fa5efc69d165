package calibration

import (
	"fmt"
	"os"
	"sync"

	"github.com/photozsql/photozsql/internal/photoz/saved"
)

const (
	kind     = "calibration"
	maxSaved = 1000
)

// Store is the directory of a saved.Store in which each calibration has an
// owner. The empty Store holds nothing and takes nothing.
type Store string

// InLibrary returns the store of a library directory, which may be empty.
func InLibrary(dir string) Store { return Store(saved.Dir(dir, kind)) }

func (s Store) files() saved.Store[File] {
	return saved.Store[File]{Dir: string(s), Kind: kind, ReadFile: ReadFile}
}

// User is who saves or deletes.
type User struct {
	Login         string
	Administrator bool
}

// changing makes the check of an owner and the change one step.
var changing sync.Mutex

// Names lists the saved calibrations, in lower case and in order.
func (s Store) Names() ([]string, error) { return s.files().Names() }

// Load reads the calibration of a name.
func (s Store) Load(name string) (File, error) { return s.files().Load(name) }

// Find is Load that tries a path first. It is for the command line, never for SQL.
func (s Store) Find(pathOrName string) (File, error) { return s.files().Find(pathOrName) }

// Save writes a calibration, whole or not at all.
func (s Store) Save(name string, file File, by User) error {
	changing.Lock()
	defer changing.Unlock()
	err := s.checkOwner(name, by)
	if saved.IsUnknownName(err) {
		err = s.checkRoom()
	}
	if err != nil {
		return err
	}
	file.Owner = by.Login
	return s.files().Save(name, file)
}

// Delete removes a calibration.
func (s Store) Delete(name string, by User) error {
	changing.Lock()
	defer changing.Unlock()
	path, err := s.files().Path(name)
	if err != nil {
		return err
	}
	if err := s.checkOwner(name, by); err != nil {
		return err
	}
	return os.Remove(path)
}

func (s Store) checkRoom() error {
	names, err := s.Names()
	if err != nil {
		return err
	}
	if len(names) >= maxSaved {
		return fmt.Errorf("the limit of %d saved calibrations is reached; delete some", maxSaved)
	}
	return nil
}

// checkOwner lets an administrator change even a file that cannot be read.
func (s Store) checkOwner(name string, by User) error {
	old, err := s.Load(name)
	switch {
	case saved.IsUnknownName(err):
		return err
	case by.Administrator:
		return nil
	case err != nil:
		return err
	case old.Owner == "" || old.Owner != by.Login:
		return fmt.Errorf("the calibration %q was saved by someone else, and only they or an administrator may change it", name)
	}
	return nil
}
