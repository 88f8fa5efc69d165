package calibration

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"sync"
	"time"

	"github.com/gofrs/flock"
)

// changing queues this process's changes, so that only one polls the lock file.
var changing sync.Mutex

// change makes the check of an owner and the change one step, also among the
// processes that share a library. The system frees the lock of one that dies.
func (s Store) change(name string, step func(path string) error) error {
	const patience, pause = 30 * time.Second, 2 * time.Millisecond
	path, err := s.files().Path(name)
	if err != nil {
		return err
	}
	if err := os.MkdirAll(string(s), 0o755); err != nil {
		return err
	}
	ctx, cancel := context.WithTimeout(context.Background(), patience)
	defer cancel()
	changing.Lock()
	defer changing.Unlock()
	lock := flock.New(filepath.Join(string(s), ".lock"), flock.SetPermissions(0o666))
	_, err = lock.TryLockContext(ctx, pause)
	if errors.Is(err, context.DeadlineExceeded) {
		return errors.New("other saves keep the library's calibrations locked; try again")
	}
	if err != nil {
		return err
	}
	defer lock.Close()
	return step(path)
}
