package library

import (
	"archive/zip"
	"cmp"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/photozsql/photozsql/internal/files/atomicfile"
	"github.com/photozsql/photozsql/internal/setting"
)

const (
	defaultMirror    = "https://raw.githubusercontent.com"
	downloadTimeout  = 2 * time.Minute // for each file
	parallelDownload = 4
)

// InstallOptions say where the published files come from.
type InstallOptions struct {
	From   string // a directory that holds the repositories; if empty, they are downloaded
	Mirror string // an address that serves /OWNER/REPOSITORY/COMMIT/PATH; GitHub by default
}

type publishedFile struct {
	name, sum string
	data      []byte
	absent    error // why the source does not have it
}

// Install puts the published curves into the library directory, after checking
// every file's SHA-256. If one is wrong, nothing is installed. A local copy or a
// mirror may lack the whole of a bundle, unless the library would then lack the
// paper's curves: Lacking tells afterwards. Added and fetched curves stay, and
// a Library that is already open keeps the curves that it had.
func (l *Library) Install(ctx context.Context, opts InstallOptions) error {
	if opts.From == "" && l.opts.Offline {
		return setting.Errorf("cannot download the published curves offline: give %v", setting.LocalSource.To("DIR"))
	}
	if err := l.store.writable(); err != nil {
		return err
	}
	obtained, err := l.obtainBundles(ctx, opts)
	if err != nil {
		return fmt.Errorf("nothing was installed: %w", err)
	}
	if err := l.store.create(); err != nil {
		return err
	}
	for _, b := range bundles {
		files := obtained[b]
		if files == nil {
			continue
		}
		err := atomicfile.Write(l.store.path(b.archiveFile()), func(w io.Writer) error { return writeArchive(w, files) })
		if err != nil {
			return err
		}
	}
	return nil
}

// Lacking names the folders of published files that are not installed.
func (l *Library) Lacking() (folders []string) {
	for _, b := range bundles {
		if l.archives[b] == nil {
			folders = append(folders, b.folder)
		}
	}
	return folders
}

func (l *Library) obtainBundles(ctx context.Context, opts InstallOptions) (map[*bundle][]*publishedFile, error) {
	obtained := map[*bundle][]*publishedFile{}
	var firstAbsence error
	for _, b := range bundles {
		files, err := b.obtain(ctx, opts)
		if err != nil {
			return nil, err
		}
		gap := slices.IndexFunc(files, func(f *publishedFile) bool { return f.absent != nil })
		if gap < 0 {
			obtained[b] = files
			continue
		}
		partial := slices.ContainsFunc(files, func(f *publishedFile) bool { return f.absent == nil })
		if partial || b == paperBundle && !l.Installed() {
			return nil, files[gap].absent
		}
		firstAbsence = cmp.Or(firstAbsence, files[gap].absent)
	}
	if len(obtained) == 0 {
		return nil, firstAbsence
	}
	return obtained, nil
}

// obtain reads or downloads a bundle's files, and marks those that the user's source lacks.
func (b *bundle) obtain(ctx context.Context, opts InstallOptions) ([]*publishedFile, error) {
	files, err := b.files()
	if err != nil {
		return nil, err
	}
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(parallelDownload)
	for _, file := range files {
		group.Go(func() error {
			err := file.obtain(ctx, opts)
			if errors.Is(err, fs.ErrNotExist) || opts.Mirror != "" && errors.Is(err, statusError(http.StatusNotFound)) {
				file.absent = err
				return nil
			}
			return err
		})
	}
	return files, group.Wait()
}

func (f *publishedFile) obtain(ctx context.Context, opts InstallOptions) (err error) {
	var origin string
	if opts.From != "" {
		origin = filepath.Join(opts.From, filepath.FromSlash(f.name))
		f.data, err = os.ReadFile(origin)
	} else {
		repository, path, _ := strings.Cut(f.name, "/")
		origin = strings.TrimSuffix(cmp.Or(opts.Mirror, defaultMirror), "/") + "/" + repositories[repository] + "/" + path
		f.data, err = download(ctx, &http.Client{Timeout: downloadTimeout}, origin, DefaultMaxBytes)
		if err != nil {
			err = setting.Errorf("cannot download %s (without a network, use %v): %w", origin, setting.LocalSource.To("DIR"), err)
		}
	}
	if err != nil {
		return err
	}
	if sum := fmt.Sprintf("%x", sha256.Sum256(f.data)); sum != f.sum {
		return fmt.Errorf("%s is not the published file: its SHA-256 is %s, not %s", origin, sum, f.sum)
	}
	return nil
}

func writeArchive(w io.Writer, files []*publishedFile) error {
	archive := zip.NewWriter(w)
	for _, file := range files {
		// Not compressed: inflating would slow every start.
		member, err := archive.CreateHeader(&zip.FileHeader{Name: file.name, Method: zip.Store})
		if err != nil {
			return err
		}
		if _, err := member.Write(file.data); err != nil {
			return err
		}
	}
	return archive.Close()
}
