// Package dataset takes several files, directories or a HATS catalogue for one table in parts.
package dataset

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/photozsql/photozsql/internal/files/catalog"
	"github.com/photozsql/photozsql/internal/files/hats"
)

// A Part is one file of a dataset.
type Part struct {
	// Name is a relative path with slashes. It does not depend on where the dataset lies.
	Name string
	Path string // for catalog.Open
	Size int64
}

// A Dataset is a table in parts.
type Dataset struct {
	Name string // for messages
	// Parts are in the order of their names, or for HATS of their pixels.
	Parts []Part
	HATS  *hats.Catalog // nil for any other dataset
	// Warnings list what was left out. Show them to the user.
	Warnings []string
}

// IsSingle reports whether path stands for one file or stream, as opposed to a directory or a pattern.
func IsSingle(path string) bool {
	file, _ := catalog.SplitPath(path)
	info, err := os.Stat(file)
	if err != nil {
		return file == "-" || !isPattern(path)
	}
	return !info.IsDir()
}

func isPattern(path string) bool { return strings.ContainsAny(path, "*?[") }

// Find lists the parts of files, directories and patterns such as *.parquet, or of one HATS
// catalogue or collection. It does not enter the directory exclude, which may be empty.
func Find(inputs []string, exclude string) (*Dataset, error) {
	paths, err := expand(inputs)
	if err != nil {
		return nil, err
	}
	f := finder{Dataset: Dataset{Name: inputs[0]}}
	f.exclude, _ = os.Stat(exclude) // it need not exist
	if len(inputs) > 1 {
		f.Name = inputs[0] + " (with the other parts)"
	}
	if len(paths) == 1 && hats.Is(paths[0]) {
		err = f.addHATS(paths[0])
	} else {
		err = f.addAll(paths)
	}
	if err != nil {
		return nil, err
	}
	if len(f.Parts) == 0 {
		return nil, fmt.Errorf("%s holds no table", f.Name)
	}
	return &f.Dataset, nil
}

func expand(inputs []string) (paths []string, err error) {
	if len(inputs) == 0 {
		return nil, errors.New("no catalogue is given")
	}
	for _, input := range inputs {
		file, _ := catalog.SplitPath(input)
		if _, err := os.Stat(file); err == nil || !isPattern(input) {
			paths = append(paths, input)
			continue
		}
		matches, _ := filepath.Glob(input) // a malformed pattern matches nothing
		matches = slices.DeleteFunc(matches, func(match string) bool { return isHidden(filepath.Base(match)) })
		if len(matches) == 0 {
			return nil, fmt.Errorf("%s: %w", input, fs.ErrNotExist)
		}
		paths = append(paths, matches...)
	}
	return paths, nil
}

type finder struct {
	Dataset
	exclude fs.FileInfo
}

func (f *finder) addHATS(dir string) (err error) {
	f.HATS, err = hats.Open(dir)
	if err != nil {
		return err
	}
	for _, leaf := range f.HATS.Leaves {
		if err := f.addFile(filepath.Join(f.HATS.Dir, leaf), leaf); err != nil {
			return err
		}
	}
	return nil
}

func (f *finder) addAll(paths []string) error {
	for _, p := range paths {
		var err error
		if IsSingle(p) {
			file, _ := catalog.SplitPath(p)
			err = f.addFile(p, filepath.Base(file))
		} else {
			err = f.addDirectory(p)
		}
		if err != nil {
			return err
		}
	}
	if _, repeated := f.sortByName(); !repeated {
		return nil
	}
	if err := f.nameByPath(); err != nil {
		return err
	}
	if part, repeated := f.sortByName(); repeated {
		return fmt.Errorf("%s is given twice", part.Path)
	}
	return nil
}

func (f *finder) addFile(path, name string) error {
	file, _ := catalog.SplitPath(path)
	info, err := os.Stat(file)
	if file == "-" || err == nil && !info.Mode().IsRegular() {
		return fmt.Errorf("%s cannot be a part, since it is not an ordinary file", path)
	} else if err != nil {
		return err
	}
	f.Parts = append(f.Parts, Part{Name: name, Path: path, Size: info.Size()})
	return nil
}

// sortByName also finds a part whose name another has.
func (f *finder) sortByName() (part Part, repeated bool) {
	slices.SortStableFunc(f.Parts, func(a, b Part) int { return strings.Compare(a.Name, b.Name) })
	for i := 1; i < len(f.Parts); i++ {
		if f.Parts[i].Name == f.Parts[i-1].Name {
			return f.Parts[i], true
		}
	}
	return Part{}, false
}

// nameByPath names each part by its path from the nearest directory that holds them all.
func (f *finder) nameByPath() error {
	for i, part := range f.Parts {
		file, _ := catalog.SplitPath(part.Path)
		whole, err := filepath.Abs(file)
		if err != nil {
			return err
		}
		f.Parts[i].Name = strings.ReplaceAll(filepath.ToSlash(whole), ":", "")
	}
	common, _ := path.Split(f.Parts[0].Name)
	for _, part := range f.Parts {
		for !strings.HasPrefix(part.Name, common) {
			common, _ = path.Split(strings.TrimSuffix(common, "/"))
		}
	}
	for i := range f.Parts {
		f.Parts[i].Name = f.Parts[i].Name[len(common):]
	}
	return nil
}
