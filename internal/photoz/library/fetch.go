package library

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net"
	"net/http"
	"net/url"
	"os"
	"slices"
	"strings"

	"github.com/photozsql/photozsql/internal/files/atomicfile"
	"github.com/photozsql/photozsql/internal/photoz/library/curvefile"
	"github.com/photozsql/photozsql/internal/setting"
)

// DefaultHosts are the two services from which curves are fetched unless told otherwise.
var DefaultHosts = []string{voHost, "www." + voHost, "svo2.cab.inta-csic.es"}

const (
	maxRedirects = 5
	maxURLLength = 2048

	// maxFetchedBytes bounds what clients can make the server keep, on disk and in memory.
	maxFetchedBytes = 1 << 30
)

// fetch returns the curve at an address, from disk if it was fetched before.
func (l *Library) fetch(ctx context.Context, kind Kind, id int, address string) (curve, error) {
	name := fetchedName(kind, address)
	if c, err := l.store.read(name); !errors.Is(err, fs.ErrNotExist) {
		return c, err
	}
	file, err := l.downloadCurve(ctx, address)
	if err != nil {
		return curve{}, fmt.Errorf("%s %.200q is not in the library and cannot be fetched: %w", kind, describeMissing(id, address), err)
	}
	entry := Entry{Kind: kind, ID: id, Name: address, Source: SourceFetched}
	c, err := checkedCurve(entry, entry.label(), file)
	if err == nil && l.store.dir != "" {
		if err := l.store.write(name, c, atomicfile.Write); err != nil {
			l.opts.Logger.Warn("cannot keep a fetched curve on disk", "url", address, "error", err)
		}
	}
	return c, err
}

func describeMissing(id int, address string) string {
	if id != 0 {
		return ByID(id).String()
	}
	return address
}

func (l *Library) downloadCurve(ctx context.Context, address string) (curvefile.File, error) {
	u, err := url.Parse(address)
	if err != nil || len(address) > maxURLLength {
		return curvefile.File{}, errors.New("it is not a valid URL")
	}
	if err := l.permit(u); err != nil {
		return curvefile.File{}, err
	}
	if max(l.fetchedBytes.Load(), l.store.size(fetchedDir)) > maxFetchedBytes {
		return curvefile.File{}, fmt.Errorf("fetched curves already take the limit of %d MiB", maxFetchedBytes>>20)
	}
	client := &http.Client{Timeout: l.opts.Timeout, CheckRedirect: func(next *http.Request, via []*http.Request) error {
		if len(via) > maxRedirects {
			return fmt.Errorf("more than %d redirects", maxRedirects)
		}
		if err := l.permit(next.URL); err != nil {
			return fmt.Errorf("it redirects, and %w", err)
		}
		return nil
	}}
	data, err := download(ctx, client, address, l.opts.MaxBytes)
	if err != nil {
		return curvefile.File{}, err
	}
	file, err := curvefile.Parse(data)
	l.fetchedBytes.Add(16 * int64(len(file.Value)))
	return file, err
}

func isWeb(u *url.URL) bool { return u.Scheme == "http" || u.Scheme == "https" }

// permit decides whether a client may make the server call an address. A host
// listed without a port is allowed on its scheme's usual port only.
func (l *Library) permit(u *url.URL) error {
	switch {
	case !isWeb(u):
		return errors.New("only http and https addresses are read (use `photozsql library add` for files)")
	case l.opts.Offline:
		return setting.Errorf("fetching is turned off by %v", setting.Offline)
	case u.User != nil:
		return errors.New("an address must not hold a login")
	}
	usual := map[string]string{"http": "80", "https": "443"}[u.Scheme]
	names := []string{u.Host}
	if u.Port() == "" || u.Port() == usual {
		names = []string{u.Hostname(), net.JoinHostPort(u.Hostname(), usual)}
	}
	for _, allowed := range l.opts.AllowedHosts {
		if slices.ContainsFunc(names, func(name string) bool { return name != "" && strings.EqualFold(name, allowed) }) {
			return nil
		}
	}
	return setting.Errorf("the host %.100q is not allowed (see %v)", u.Host, setting.AllowedHosts)
}

// A statusError is an answer other than OK.
type statusError int

func (e statusError) Error() string {
	return fmt.Sprintf("the server answers %d %s", int(e), http.StatusText(int(e)))
}

func download(ctx context.Context, client *http.Client, address string, limit int64) ([]byte, error) {
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, address, nil)
	if err != nil {
		return nil, err
	}
	request.Header.Set("User-Agent", "photozsql")
	request.Close = true // fetches are rare, so an idle connection would only linger
	response, err := client.Do(request)
	if err != nil {
		return nil, errors.Unwrap(err) // the caller names the address
	}
	defer response.Body.Close()
	if response.StatusCode != http.StatusOK {
		return nil, statusError(response.StatusCode)
	}
	data, err := io.ReadAll(io.LimitReader(response.Body, limit+1))
	if int64(len(data)) > limit {
		return nil, fmt.Errorf("the answer is larger than the limit of %d bytes", limit)
	}
	return data, err
}

// size adds up the files that can be read in a directory of the store.
func (s store) size(dir string) (total int64) {
	if s.dir == "" {
		return 0
	}
	files, _ := os.ReadDir(s.path(dir))
	for _, file := range files {
		if info, err := file.Info(); err == nil {
			total += info.Size()
		}
	}
	return total
}
