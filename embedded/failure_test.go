//go:build cgo && unix

package embedded

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/photozsql/photozsql/tds/sqltype"
)

// Locks and limits on files belong to a process, so these tests run a part of themselves in another.
const childDatabase = "PHOTOZSQL_TEST_DATABASE"

func inChild(t *testing.T, path string) {
	t.Helper()
	child := exec.CommandContext(t.Context(), os.Args[0], "-test.run=^"+t.Name()+"$")
	child.Env = append(os.Environ(), childDatabase+"="+path)
	if output, err := child.CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, output)
	}
}

func TestSecondServerOnOneFile(t *testing.T) {
	if path := os.Getenv(childDatabase); path != "" {
		_, err := Open(Options{Path: path})
		if err == nil || !strings.Contains(err.Error(), "open in another process") || !strings.Contains(err.Error(), fmt.Sprint("PID ", os.Getppid())) {
			t.Fatal(err)
		}
		return
	}
	path := filepath.Join(t.TempDir(), "one.duckdb")
	db, err := Open(Options{Path: path})
	if err != nil {
		t.Fatal(err)
	}
	defer db.Close()
	inChild(t, path)
}

func TestNoRoomForAWrite(t *testing.T) {
	if path := os.Getenv(childDatabase); path != "" {
		signal.Ignore(syscall.SIGXFSZ) // a full disk sends no signal
		if err := syscall.Setrlimit(syscall.RLIMIT_FSIZE, &syscall.Rlimit{Cur: 2 << 20, Max: 2 << 20}); err != nil {
			t.Fatal(err)
		}
		_, err := query(t, Options{Path: path}, "INSERT kept SELECT NEWID() FROM GENERATE_SERIES(1, 100000)")
		if message, ok := errors.AsType[*sqltype.Message](err); !ok || message.Number != sqltype.NumberDiskFull {
			t.Fatal(err)
		}
		return
	}
	options := Options{Path: filepath.Join(t.TempDir(), "full.duckdb")}
	expect(t, options, "SELECT NEWID() AS id INTO kept SELECT COUNT(*) FROM kept", "int 1")
	inChild(t, options.Path)
	expect(t, options, "SELECT COUNT(*) FROM kept", "int 1")
}

func TestFullDiskIsNamed(t *testing.T) {
	for _, text := range []string{
		`TransactionContext Error: Failed to commit: Could not write file "/d/conflict.duckdb.wal": No space left on device`,
		`IO Error: Could not write file "/d/x.duckdb": Disk quota exceeded`,
		"FATAL Error: Failed: database has been invalidated because of a previous fatal error.\nOriginal error: \"Could not write file \"x\": No space left on device\"",
		"Out of Memory Error: failed to offload data block of size 256.0 KiB (1.0 GiB/1.0 GiB used).\nThis limit was set by the 'max_temp_directory_size' setting.",
	} {
		if message := messageOf(text); message.Number != sqltype.NumberDiskFull || (message.Class > 20) != strings.HasPrefix(text, "FATAL") {
			t.Errorf("%s\nbecomes %+v", text, message)
		}
	}
}

func TestKeptIdentitySurvivesReopening(t *testing.T) {
	options := Options{Path: filepath.Join(t.TempDir(), "identity.duckdb")}
	expect(t, options, "CREATE TABLE t (id int IDENTITY, n int) INSERT t VALUES (1), (1) SELECT MAX(id) FROM t", "int 2")
	expect(t, options, "SET IDENTITY_INSERT t ON INSERT t (id, n) VALUES (3, 1) SELECT MAX(id) FROM t", "int 3")
	expect(t, options, "INSERT t VALUES (1) SELECT MAX(id) FROM t", "int 4")
}
