package atomicfile

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"testing"
)

func TestOldContentSurvivesFailure(t *testing.T) {
	dir := t.TempDir()
	path := filepath.Join(dir, "out")
	writing := func(text string, result error) func(io.Writer) error {
		return func(w io.Writer) error {
			_, _ = io.WriteString(w, text)
			return result
		}
	}
	for _, step := range []struct {
		how           func(string, func(io.Writer) error) error
		text          string
		fail, wantErr error
		want          string
	}{
		{Create, "first", nil, nil, "first"},
		{Create, "second", nil, fs.ErrExist, "first"},
		{Write, "half", io.ErrUnexpectedEOF, io.ErrUnexpectedEOF, "first"},
		{Write, "last", nil, nil, "last"},
	} {
		if err := step.how(path, writing(step.text, step.fail)); !errors.Is(err, step.wantErr) {
			t.Errorf("writing %q: %v, want %v", step.text, err, step.wantErr)
		}
		got, _ := os.ReadFile(path)
		if files, _ := os.ReadDir(dir); string(got) != step.want || len(files) != 1 {
			t.Errorf("after writing %q: content %q among %d files", step.text, got, len(files))
		}
	}
}

func modeOf(t *testing.T, path string) fs.FileMode {
	t.Helper()
	info, err := os.Stat(path)
	if err != nil {
		t.Fatal(err)
	}
	return info.Mode()
}

func TestFilesHaveTheModeOfPlainWriting(t *testing.T) {
	dir := t.TempDir()
	nothing := func(io.Writer) error { return nil }
	plain := filepath.Join(dir, "plain")
	written := filepath.Join(dir, "written")
	created := filepath.Join(dir, "created")
	if err := errors.Join(os.WriteFile(plain, nil, 0o666), Write(written, nothing), Create(created, nothing)); err != nil {
		t.Fatal(err)
	}
	for _, path := range []string{written, created} {
		if got, want := modeOf(t, path), modeOf(t, plain); got != want {
			t.Errorf("the new file %s has the mode %v, want %v", path, got, want)
		}
	}
	for _, mode := range []fs.FileMode{0o600, 0o666, 0o750} {
		if err := os.Chmod(written, mode); err != nil {
			t.Fatal(err)
		}
		want := modeOf(t, written)
		if err := Write(written, nothing); err != nil {
			t.Fatal(err)
		}
		if got := modeOf(t, written); got != want {
			t.Errorf("replacing a file changed its mode from %v to %v", want, got)
		}
	}
}
