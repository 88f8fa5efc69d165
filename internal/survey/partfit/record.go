package partfit

import (
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/photozsql/photozsql/internal/files/atomicfile"
	"github.com/photozsql/photozsql/internal/files/catalog"
	"github.com/photozsql/photozsql/internal/files/dataset"
)

const (
	// recordDir starts with _, so that readers of Parquet directories pass over it.
	recordDir     = "_photozsql"
	recordVersion = 1
)

// settings are all that decides a result, apart from its rows.
type settings map[string]string

func (s settings) digest() string {
	text, _ := json.Marshal(s) // strings cannot fail, and the keys come out sorted
	return fmt.Sprintf("%x", sha256.Sum256(text))
}

// A record says what all the results in a directory were made with.
type record struct {
	Version  int      `json:"version"`
	Settings settings `json:"settings"`
}

// A SettingsError refuses to mix results.
type SettingsError struct {
	Dir         string
	Differences []string
}

func (e *SettingsError) Error() string {
	const most = 4
	shown := e.Differences[:min(most, len(e.Differences))]
	return fmt.Sprintf("%s holds results made with other settings; use those, or another directory:\n  %s", e.Dir, strings.Join(shown, "\n  "))
}

func (r Results) recordPath() string { return filepath.Join(r.Dir, recordDir, "job.json") }

// checkSettings fails with fs.ErrNotExist if the directory has no record.
func (r Results) checkSettings(ours settings) error {
	var theirs record
	if err := readJSON(r.recordPath(), &theirs); err != nil {
		return err
	}
	if theirs.Version != recordVersion {
		return fmt.Errorf("%s has version %d, and this release reads %d: use a newer photozsql", r.recordPath(), theirs.Version, recordVersion)
	}
	either := maps.Clone(ours)
	maps.Copy(either, theirs.Settings)
	var differences []string
	for _, name := range slices.Sorted(maps.Keys(either)) {
		if ours[name] != theirs.Settings[name] {
			differences = append(differences, fmt.Sprintf("%s was %s, and is now %s", name, theirs.Settings.show(name), ours.show(name)))
		}
	}
	if differences != nil {
		return &SettingsError{r.Dir, differences}
	}
	return nil
}

func (s settings) show(name string) string {
	if s[name] == "" {
		return "not given"
	}
	return s[name]
}

// claim records our settings, unless the directory has some. Of processes that race, one
// succeeds and the others are compared with it. That takes no lock, which a cluster's file system may lack.
func (r Results) claim(ours settings) error {
	err := r.checkSettings(ours)
	if !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	err = atomicfile.Create(r.recordPath(), asJSON(record{recordVersion, ours}))
	if err != nil && !errors.Is(err, fs.ErrExist) {
		return err
	}
	return r.checkSettings(ours)
}

// A receipt says what one result was made from. It is written before the result appears.
type receipt struct {
	Settings string `json:"settings"` // their digest
	Input    input  `json:"input"`
	Rows     int64  `json:"rows"`
	Failed   int64  `json:"failed"`
}

// An input identifies a part without reading all of it.
type input struct {
	Size     int64  `json:"size"`
	Modified int64  `json:"modified"` // in nanoseconds since 1970
	Ends     string `json:"ends"`     // a digest of the first and last bytes, and of the choice of table
}

func identify(part dataset.Part) (input, error) {
	const endBytes = 64 << 10
	path, table := catalog.SplitPath(part.Path)
	file, err := os.Open(path)
	if err != nil {
		return input{}, err
	}
	defer file.Close()
	info, err := file.Stat()
	if err != nil {
		return input{}, err
	}
	first := io.NewSectionReader(file, 0, endBytes)
	last := io.NewSectionReader(file, max(info.Size()-endBytes, 0), endBytes)
	hash := sha256.New()
	_, err = io.Copy(hash, io.MultiReader(first, last, strings.NewReader(table)))
	return input{info.Size(), info.ModTime().UnixNano(), fmt.Sprintf("%x", hash.Sum(nil))}, err
}

func (r Results) receiptPath(part dataset.Part) string {
	return filepath.Join(r.Dir, recordDir, "parts", r.name(part)+".json")
}

// receiptOf reads the receipt of a result that exists.
func (r Results) receiptOf(part dataset.Part, ours settings) (made receipt, err error) {
	err = readJSON(r.receiptPath(part), &made)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return made, fmt.Errorf("%s exists, and is no result of this job: use another directory", r.Path(part))
	case err == nil && made.Settings != ours.digest():
		return made, &SettingsError{r.Dir, []string{"such as " + r.Path(part)}}
	}
	return made, err
}

type state int

const (
	absent state = iota
	done
	// touched is a part that looks the same as when it was fitted, but has been written since.
	touched
)

func (r Results) stateOf(part dataset.Part, ours settings) (state, error) {
	if _, err := os.Lstat(r.Path(part)); errors.Is(err, fs.ErrNotExist) {
		return absent, nil
	}
	made, err := r.receiptOf(part, ours)
	if err != nil {
		return absent, err
	}
	now, err := identify(part)
	switch {
	case err != nil:
		return absent, err
	case now.Size != made.Input.Size || now.Ends != made.Input.Ends:
		return absent, fmt.Errorf("%s was not made from what %s now holds: delete that result to have it made again, or use another directory", r.Path(part), part.Path)
	case now.Modified != made.Input.Modified:
		return touched, nil
	}
	return done, nil
}

func readJSON[T record | receipt](path string, into *T) error {
	data, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	if err := json.Unmarshal(data, into); err != nil {
		return fmt.Errorf("%s is damaged: %w", path, err)
	}
	return nil
}

func asJSON[T record | receipt](value T) func(io.Writer) error {
	return func(w io.Writer) error {
		encoder := json.NewEncoder(w)
		encoder.SetIndent("", "  ")
		return encoder.Encode(value)
	}
}
