package dataset

import (
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/photozsql/photozsql/internal/files/hats"
)

var (
	tableExtensions = strings.Fields(".parquet .parq .pq .fits .fit .fts .csv .tsv .tab .ecsv .vot .votable .ipac .tbl .mrt .cat")
	// Notes and metadata often have these, so they count only where no file has one of the others.
	vagueExtensions = strings.Fields(".txt .dat .asc .json .jsonl .ndjson .xml")
)

// Uncompressed takes .gz or .bz2 off a name.
func Uncompressed(name string) string {
	if extension := path.Ext(name); strings.EqualFold(extension, ".gz") || strings.EqualFold(extension, ".bz2") {
		return strings.TrimSuffix(name, extension)
	}
	return name
}

// isHidden follows Spark and Arrow, which keep their own files under such names.
func isHidden(name string) bool { return strings.HasPrefix(name, ".") || strings.HasPrefix(name, "_") }

func (f *finder) addDirectory(root string) error {
	names, err := f.walk(root, "", nil)
	if err != nil {
		return err
	}
	having := func(extensions []string) func(string) bool {
		return func(name string) bool {
			name = strings.ToLower(path.Base(name))
			return slices.Contains(extensions, path.Ext(Uncompressed(name))) && !strings.HasPrefix(name, "readme")
		}
	}
	isTable := having(tableExtensions)
	if !slices.ContainsFunc(names, isTable) {
		isTable = having(vagueExtensions)
	}
	var others []string
	for _, name := range names {
		if !isTable(name) {
			others = append(others, name)
		} else if err := f.addFile(filepath.Join(root, name), name); err != nil {
			return err
		}
	}
	if len(others) > 0 {
		const most = 5
		f.Warnings = append(f.Warnings, fmt.Sprintf("%s: %d of %d files are left out, since their names are not those of tables, such as %s",
			root, len(others), len(names), strings.Join(others[:min(most, len(others))], ", ")))
	}
	return nil
}

// walk lists the files below root/within. It follows links, but none that leads back to a directory above.
func (f *finder) walk(root, within string, above []fs.FileInfo) (names []string, err error) {
	dir := filepath.Join(root, within)
	info, err := os.Stat(dir)
	if err != nil {
		return nil, err
	}
	isSame := func(other fs.FileInfo) bool { return os.SameFile(info, other) }
	if slices.ContainsFunc(above, isSame) || within != "" && isSame(f.exclude) {
		return nil, nil
	}
	if hats.Is(dir) {
		return nil, fmt.Errorf("%s is in HATS, so it must be given alone", dir)
	}
	entries, err := os.ReadDir(dir)
	if err != nil {
		return nil, err
	}
	for _, entry := range entries {
		name := path.Join(within, entry.Name())
		switch {
		case isHidden(entry.Name()):
		case leadsToDirectory(dir, entry):
			below, err := f.walk(root, name, append(above, info))
			if err != nil {
				return nil, err
			}
			names = append(names, below...)
		default:
			names = append(names, name)
		}
	}
	return names, nil
}

func leadsToDirectory(dir string, entry fs.DirEntry) bool {
	if entry.Type()&fs.ModeSymlink == 0 {
		return entry.IsDir()
	}
	target, err := os.Stat(filepath.Join(dir, entry.Name()))
	return err == nil && target.IsDir()
}
