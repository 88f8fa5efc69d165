package library

import (
	"archive/zip"
	"cmp"
	"context"
	"crypto/sha256"
	_ "embed"
	"fmt"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/photozsql/photozsql/internal/files/atomicfile"
	"github.com/photozsql/photozsql/internal/setting"
)

// checksums lists the published files, as sha256sum writes it.
//
//go:embed published.sha256
var checksums string

// repositories maps the first folder of a published file to OWNER/REPOSITORY/COMMIT.
var repositories = map[string]string{
	"lephare-data": "lephare-photoz/lephare-data/9cdd12b7e6f6ee830c1896cef34fe70b9f697c9f",
	"DESC_BPZ":     "LSSTDESC/DESC_BPZ/14812c57af14ec42d862b47a5f404832959b6480",
}

const (
	defaultMirror    = "https://raw.githubusercontent.com"
	downloadTimeout  = 2 * time.Minute // for each file
	parallelDownload = 4
)

// InstallOptions say where the published files come from.
type InstallOptions struct {
	From   string // a directory that holds both repositories; if empty, they are downloaded
	Mirror string // an address that serves /OWNER/REPOSITORY/COMMIT/PATH; GitHub by default
}

type publishedFile struct {
	name, sum string
	data      []byte
}

// Install puts the published curves into the library directory, whole or not at
// all, after checking every file's SHA-256. Added and fetched curves stay. A
// Library that is already open keeps the curves that it had.
func (l *Library) Install(ctx context.Context, opts InstallOptions) error {
	if opts.From == "" && l.opts.Offline {
		return setting.Errorf("cannot download the published curves offline: give %v", setting.LocalSource.To("DIR"))
	}
	if err := l.store.writable(); err != nil {
		return err
	}
	var files []*publishedFile
	for line := range strings.Lines(checksums) {
		sum, name, _ := strings.Cut(line, " ")
		files = append(files, &publishedFile{name: strings.TrimSpace(name), sum: sum})
	}
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(parallelDownload)
	for _, file := range files {
		group.Go(func() error { return file.obtain(ctx, opts) })
	}
	if err := group.Wait(); err != nil {
		return fmt.Errorf("nothing was installed: %w", err)
	}
	if err := l.store.create(); err != nil {
		return err
	}
	return atomicfile.Write(l.store.path(archiveFile), func(w io.Writer) error { return writeArchive(w, files) })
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
