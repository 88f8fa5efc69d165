// Package saved keeps calibrations and models by name in a library directory, so
// that a SQL user never chooses a path.
package saved

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"sync"

	"github.com/photozsql/photozsql/internal/files/atomicfile"
	"github.com/photozsql/photozsql/internal/setting"
)

// A File is what a Store holds.
type File interface{ Write(io.Writer) error }

// A Store is a directory of files called KIND-NAME.json. Letter case does not
// matter in a name. Without a directory, it holds nothing and takes nothing.
type Store[F File] struct {
	Dir string
	// Kind, such as "model", also keeps a name such as "nul" from meaning a device on Windows.
	Kind     string
	ReadFile func(path string) (F, error)
}

// Dir returns where a library directory, which may be empty, keeps a kind of file.
func Dir(library, kind string) string {
	if library == "" {
		return ""
	}
	return filepath.Join(library, kind+"s")
}

// An UnknownNameError says that nothing is saved under a name.
type UnknownNameError struct{ Kind, Name string }

func (e *UnknownNameError) Error() string {
	return fmt.Sprintf("no %s is saved under the name %q", e.Kind, e.Name)
}

// IsUnknownName reports whether the cause of err is an UnknownNameError.
func IsUnknownName(err error) bool {
	_, ok := errors.AsType[*UnknownNameError](err)
	return ok
}

var validName = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`^[A-Za-z0-9][A-Za-z0-9_-]{0,63}$`) })

const suffix = ".json"

func (s Store[F]) fileName(name string) string { return s.Kind + "-" + strings.ToLower(name) + suffix }

// Path returns the file of a name, or why it can have none.
func (s Store[F]) Path(name string) (string, error) {
	if s.Dir == "" {
		return "", setting.Errorf("%ss cannot be saved or loaded by name with the built-in library alone; give %v a directory", s.Kind, setting.Library)
	}
	if !validName().MatchString(name) {
		return "", fmt.Errorf("the name %.70q must be 1 to 64 letters, digits, hyphens and underscores, starting with a letter or digit", name)
	}
	return filepath.Join(s.Dir, s.fileName(name)), nil
}

// Names lists what is saved, in lower case and in order.
func (s Store[F]) Names() (names []string, err error) {
	if s.Dir == "" {
		return nil, nil
	}
	files, err := os.ReadDir(s.Dir)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	for _, file := range files {
		name := strings.TrimSuffix(strings.TrimPrefix(file.Name(), s.Kind+"-"), suffix)
		if file.Name() == s.fileName(name) && validName().MatchString(name) {
			names = append(names, name)
		}
	}
	return names, err
}

// Load reads what is saved under a name.
func (s Store[F]) Load(name string) (file F, err error) {
	path, err := s.Path(name)
	if err != nil {
		return file, err
	}
	file, err = s.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		return file, &UnknownNameError{s.Kind, name}
	}
	return file, err
}

// Find reads the file at a path, or else what is saved under that name. It is
// for the command line, never for SQL.
func (s Store[F]) Find(pathOrName string) (F, error) {
	file, err := s.ReadFile(pathOrName)
	if errors.Is(err, fs.ErrNotExist) && s.Dir != "" && validName().MatchString(pathOrName) {
		return s.Load(pathOrName)
	}
	return file, err
}

// Save writes a file, whole or not at all.
func (s Store[F]) Save(name string, file F) error {
	path, err := s.Path(name)
	if err != nil {
		return err
	}
	if err := os.MkdirAll(s.Dir, 0o755); err != nil {
		return err
	}
	return atomicfile.Write(path, file.Write)
}
