package calibration

import (
	"fmt"
	"os"
	"strings"

	"github.com/photozsql/photozsql/internal/photoz/saved"
)

const (
	kind     = "calibration"
	maxSaved = 1000
	// maxOwned is one login's share. It does not bind administrators.
	maxOwned = 100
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

// Names lists the saved calibrations, in lower case and in order.
func (s Store) Names() ([]string, error) { return s.files().Names() }

// Load reads the calibration of a name.
func (s Store) Load(name string) (File, error) { return s.files().Load(name) }

// Find is Load that tries a path first. It is for the command line, never for SQL.
func (s Store) Find(pathOrName string) (File, error) { return s.files().Find(pathOrName) }

// Save writes a calibration, whole or not at all.
func (s Store) Save(name string, file File, by User) error {
	return s.change(name, func(string) error {
		err := s.checkOwner(name, by)
		if saved.IsUnknownName(err) {
			err = s.checkRoom(by)
		}
		if err != nil {
			return err
		}
		file.Owner = by.Login
		return s.files().Save(name, file)
	})
}

// Delete removes a calibration.
func (s Store) Delete(name string, by User) error {
	return s.change(name, func(path string) error {
		if err := s.checkOwner(name, by); err != nil {
			return err
		}
		return os.Remove(path)
	})
}

func (s Store) checkRoom(by User) error {
	names, err := s.Names()
	switch {
	case err != nil:
		return err
	case len(names) >= maxSaved:
		return fmt.Errorf("the limit of %d saved calibrations is reached; delete some", maxSaved)
	case !by.Administrator && len(names) >= maxOwned && s.countOwned(names, by.Login) >= maxOwned:
		return fmt.Errorf("the login %q has reached its limit of %d saved calibrations; delete or replace some", by.Login, maxOwned)
	}
	return nil
}

// countOwned ignores case and trailing spaces, as a back end may, so that another spelling brings no second share.
func (s Store) countOwned(names []string, login string) (count int) {
	for _, name := range names {
		file, err := s.Load(name)
		if err == nil && strings.EqualFold(strings.TrimRight(file.Owner, " "), strings.TrimRight(login, " ")) {
			count++
		}
	}
	return count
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
