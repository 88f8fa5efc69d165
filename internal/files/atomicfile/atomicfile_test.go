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
