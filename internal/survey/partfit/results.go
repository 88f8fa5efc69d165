package partfit

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/photozsql/photozsql/internal/files/dataset"
)

// Formats are the extensions that Results.Format may have.
var Formats = []string{"parquet", "fits", "csv", "tsv", "ecsv", "vot"}

// alsoWritten are other extensions of those formats.
var alsoWritten = []string{"pq", "parq", "fit", "fts", "tab", "votable", "xml"}

// Results is the directory that holds a result for each part of a dataset.
type Results struct {
	Data *dataset.Dataset
	Dir  string
	// Format is one of Formats. If it is empty, each result has its part's, or else CSV.
	Format string
}

// Check refuses results that have no name of their own, or no directory to go to.
func (r Results) Check() error {
	if r.Format != "" && !slices.Contains(Formats, r.Format) {
		return fmt.Errorf("the format must be one of %s, not %q", strings.Join(Formats, ", "), r.Format)
	}
	if info, err := os.Stat(r.Dir); err == nil && !info.IsDir() {
		return fmt.Errorf("%s is a file, but the results of several parts need a directory", r.Dir)
	}
	sources := map[string]dataset.Part{}
	for _, part := range r.Data.Parts {
		name := strings.ToLower(r.name(part)) // as some file systems compare them
		if other, taken := sources[name]; taken {
			return fmt.Errorf("%s and %s would both be written to %s", other.Path, part.Path, r.Path(part))
		}
		sources[name] = part
	}
	return nil
}

func (r Results) isHATS() bool {
	return r.Data.HATS != nil && (r.Format == "" || r.Format == "parquet")
}

func (r Results) name(part dataset.Part) string {
	if r.isHATS() {
		return part.Name
	}
	name := dataset.Uncompressed(part.Name)
	stem := strings.TrimSuffix(name, path.Ext(name))
	own := strings.ToLower(strings.TrimPrefix(path.Ext(name), "."))
	switch {
	case r.Format != "":
		return stem + "." + r.Format
	case slices.Contains(Formats, own) || slices.Contains(alsoWritten, own):
		return name
	case strings.Trim(own, "0123456789") == "": // the number tells the parts apart
		return name + ".csv"
	}
	return stem + ".csv"
}

// Path is that of a part's result.
func (r Results) Path(part dataset.Part) string { return filepath.Join(r.Dir, r.name(part)) }

// writerName stands for the result's format in catalog.NewWriter.
func (r Results) writerName(part dataset.Part) string {
	if r.isHATS() || strings.EqualFold(path.Ext(r.name(part)), ".parq") {
		return "part.parquet"
	}
	return r.name(part)
}

// Missing lists the parts that have no result. It reads directories, because
// a network file system may remember for a minute that a name was absent.
func (r Results) Missing() (missing []dataset.Part, err error) {
	listed := map[string]bool{}
	present := map[string]bool{}
	for _, part := range r.Data.Parts {
		dir := filepath.Dir(r.Path(part))
		if !listed[dir] {
			listed[dir] = true
			entries, err := os.ReadDir(dir)
			if err != nil && !errors.Is(err, fs.ErrNotExist) {
				return nil, err
			}
			for _, entry := range entries {
				present[filepath.Join(dir, entry.Name())] = true
			}
		}
		if !present[r.Path(part)] {
			missing = append(missing, part)
		}
	}
	return missing, nil
}

// Has reports whether a part has a result, whatever it was made with.
func (r Results) Has(part dataset.Part) bool {
	_, err := os.Stat(r.receiptPath(part))
	if err == nil {
		_, err = os.Stat(r.Path(part))
	}
	return err == nil
}
