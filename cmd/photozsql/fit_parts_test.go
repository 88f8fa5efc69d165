package main

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/photozsql/photozsql/internal/survey/partfit"
)

// fitParts is a fit with few models, for speed.
func fitParts(args ...string) []string {
	return append([]string{"fit", "--templates", "511-541", "--z-step", "0.05"}, args...)
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func writePart(t *testing.T, path string, lines ...string) {
	t.Helper()
	must(t, os.MkdirAll(filepath.Dir(path), 0o700))
	must(t, os.WriteFile(path, []byte(strings.Join(lines, "")), 0o600))
}

// inParts writes simulated galaxies to whole.csv, and in six parts to in/, in a new working directory. It returns the lines.
func inParts(t *testing.T) (header string, rows []string) {
	t.Chdir(t.TempDir())
	mustRun(t, "simulate", "-n", "210", "-o", "whole.csv")
	lines := slices.Collect(strings.Lines(contentOf(t, "whole.csv")))
	start := 1
	for i := range 6 {
		end := start + 10*(i+1)
		writePart(t, fmt.Sprintf("in/%d.csv", i), append(lines[:1:1], lines[start:end]...)...)
		start = end
	}
	return lines[0], lines[1:]
}

// resultsIn lists a directory's files, but for the job's record.
func resultsIn(t *testing.T, dir string) (names []string) {
	must(t, fs.WalkDir(os.DirFS(dir), ".", func(name string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() && !strings.HasPrefix(name, "_photozsql") {
			names = append(names, name)
		}
		return err
	}))
	return names
}

func joinedResults(t *testing.T, dir string) (text string) {
	for _, name := range resultsIn(t, dir) {
		header, rows, _ := strings.Cut(contentOf(t, filepath.Join(dir, name)), "\n")
		if text == "" {
			text = header + "\n"
		}
		text += rows
	}
	return text
}

func TestShardsAndResumingGiveTheSingleFilesResult(t *testing.T) {
	inParts(t)
	want, _ := mustRun(t, fitParts("whole.csv")...)
	_, stderr := mustRun(t, fitParts("in", "-o", "out", "--shard", "1/3")...)
	mustContain(t, stderr, "fitted 70 of 70 rows", "out has 2 of 6")
	mustRun(t, fitParts("in", "-o", "out", "--shard", "7/8")...)
	listed, _ := mustRun(t, "fit", "in", "-o", "out", "--list-parts")
	if strings.Count(listed, `"done":true`) != 2 || strings.Count(listed, `"done":false`) != 4 {
		t.Errorf("the list is %s", listed)
	}
	mustRun(t, fitParts("in", "-o", "out", "--part", "5.csv")...)
	before, err := os.Stat("out/5.csv")
	must(t, err)
	// Neither the way to the parts nor a default that is spelt out is another setting.
	must(t, os.Rename("in", "moved"))
	_, stderr = mustRun(t, fitParts("moved/*.csv", "-o", "out", "--softening", "0.01")...)
	mustContain(t, stderr, "3 written, 3 skipped", "6 of 6")
	if after, _ := os.Stat("out/5.csv"); !os.SameFile(before, after) {
		t.Error("a finished part was written again")
	}
	if got := joinedResults(t, "out"); got != want {
		t.Errorf("the parts give\n%.500s\nand the single file\n%.500s", got, want)
	}
}

func TestResultsAreNeverMixedOrOverwritten(t *testing.T) {
	header, rows := inParts(t)
	mustRun(t, "calibrate", "whole.csv", "--templates", "511-541", "--z-step", "0.05", "-o", "zero.json")
	job := func(args ...string) []string {
		return fitParts(append([]string{"in", "-o", "out", "--calibration", "zero.json"}, args...)...)
	}
	mustRun(t, job("--part", "0.csv")...)
	for _, other := range []string{"--softening=0.02", "--keep=ra", "--format=fits", "--posteriors", "--only=simulated=true", "--missing=7"} {
		name, _, _ := strings.Cut(other, "=")
		mustFail(t, name+" was", job(other)...)
	}
	writePart(t, "in/0.csv", header, rows[0])
	mustFail(t, "delete that result", job()...)
	must(t, os.Remove("out/0.csv"))
	writePart(t, "out/3.csv", "mine")
	mustFail(t, "is no result of this job", job()...)
	mustRun(t, job("--part", "0.csv")...)

	later := time.Now().Add(time.Hour)
	must(t, os.Chtimes("in/0.csv", later, later))
	_, stderr := mustRun(t, job("--part", "0.csv")...)
	mustContain(t, stderr, "1 written")

	mustRun(t, "calibrate", "in/5.csv", "--templates", "511-541", "--z-step", "0.05", "-o", "zero.json")
	mustFail(t, "--calibration was", job("--part", "1.csv")...)
	if got := resultsIn(t, "out"); !slices.Equal(got, []string{"0.csv", "3.csv"}) || contentOf(t, "out/3.csv") != "mine" {
		t.Errorf("the directory holds %v", got)
	}
	writePart(t, "out/_photozsql/job.json", `{"version": 2}`)
	mustFail(t, "newer photozsql", job()...)
}

func TestBadRequestsForParts(t *testing.T) {
	header, _ := inParts(t)
	writePart(t, "0.dat", header)
	for args, want := range map[string]string{
		"in":                         "-o DIR",
		"in -o all.csv":              "not one file",
		"in -o whole.csv":            "need a directory",
		"in -o in/":                  "among the parts",
		"in/0.csv in/1.csv -o in":    "no result of this job",
		"in 0.dat -o out":            "would both be written",
		"in -o out --shard 3/3":      "I/N",
		"in -o out --shard 1":        "I/N",
		"in -o out --part 9.csv":     "has no part",
		"in -o out --format xlsx":    "must be one of",
		"in -o out --keep something": "has no column",
	} {
		mustFail(t, want, fitParts(strings.Fields(args)...)...)
	}
	if _, err := os.Stat("out"); err == nil {
		t.Error("a refused job made its directory")
	}
}

func TestOddPartsDoNotEndTheJob(t *testing.T) {
	header, rows := inParts(t)
	unusable := "7" + strings.Repeat(",", strings.Count(header, ",")) + "\n"
	writePart(t, "in/0.csv", header, unusable, unusable)
	writePart(t, "in/1.csv", header)
	writePart(t, "in/2.csv", "PAR1 cut short")
	_, stderr, err := runCommand(t, fitParts("in", "-o", "out")...)
	if err == nil || !strings.Contains(err.Error(), "2.csv") || len(resultsIn(t, "out")) != 5 {
		t.Fatalf("error %v, and results %v", err, resultsIn(t, "out"))
	}
	mustContain(t, stderr, "first row 1 of 0.csv: no fit")
	if status := csvColumn(t, contentOf(t, "out/0.csv"), "status"); len(status) != 2 || status[0] == "0" {
		t.Errorf("the part with no usable row has the statuses %v", status)
	}
	writePart(t, "in/2.csv", header, rows[0])
	_, stderr = mustRun(t, fitParts("in", "-o", "out")...)
	mustContain(t, stderr, "1 written, 5 skipped")
	mustFail(t, "no row could be fitted", fitParts("in/0.csv", "-o", "none/")...)

	writePart(t, "in/6.csv", strings.Replace(header, "dered_g", "other", 1), rows[0])
	mustFail(t, `6.csv does not match the other parts: it has no column "dered_g"`, fitParts("in", "-o", "out")...)
}

func TestAPartOutsideTheSampleMustMatchToo(t *testing.T) {
	header, rows := inParts(t)
	for i := range 8 {
		writePart(t, fmt.Sprintf("long/%d.csv", i), slices.Concat([]string{header}, rows, rows)...)
	}
	units := strings.Repeat(",", 3) + "uJy" + strings.Repeat(",", strings.Count(header, ",")-3) + "\n"
	writePart(t, "long/1.csv", header, units, rows[0])
	mustFail(t, `unit "uJy"`, fitParts("long", "-o", "out", "--part", "1.csv", "--part", "3.csv")...)
	if got := resultsIn(t, "out"); !slices.Equal(got, []string{"3.csv"}) {
		t.Errorf("the directory holds %v", got)
	}
}

func TestShardsThatRaceAgreeOnOneSetting(t *testing.T) {
	inParts(t)
	var children []*exec.Cmd
	for shard := range 4 {
		child := childCommand(t, fitParts("in", "-o", "out", "--shard", fmt.Sprint(shard, "/4"), "--softening", fmt.Sprint("0.0", 1+shard%2))...)
		must(t, child.Start())
		children = append(children, child)
	}
	var succeeded []bool
	for _, child := range children {
		succeeded = append(succeeded, child.Wait() == nil)
	}
	if succeeded[0] == succeeded[1] || !slices.Equal(succeeded[:2], succeeded[2:]) {
		t.Fatalf("the shards that succeeded: %v", succeeded)
	}
	winner := fmt.Sprint("0.0", 1+slices.Index(succeeded, true))
	if _, _, err := runCommand(t, fitParts("in", "-o", "out", "--softening", "0.03")...); !errors.As(err, new(*partfit.SettingsError)) {
		t.Errorf("a third setting gives %v", err)
	}
	mustRun(t, fitParts("in", "-o", "out", "--softening", winner)...)
	if want, _ := mustRun(t, fitParts("whole.csv", "--softening", winner)...); joinedResults(t, "out") != want {
		t.Error("the results are mixed")
	}
}

func TestAKilledRunLeavesNoPartialResult(t *testing.T) {
	header, rows := inParts(t)
	writePart(t, "in/1.csv", header, strings.Repeat(strings.Join(rows, ""), 200))
	child := childCommand(t, fitParts("in", "-o", "out")...)
	must(t, child.Start())
	drafts := func() []string {
		found, _ := filepath.Glob("out/_photozsql/parts/1.csv.drafts/*")
		return found
	}
	for len(drafts()) == 0 {
		if _, err := os.Stat("out/1.csv"); err == nil {
			break // too late for this part; whatever the kill leaves must be whole all the same
		}
		time.Sleep(time.Millisecond)
	}
	_ = child.Process.Kill() // it may have ended
	_ = child.Wait()
	for _, name := range resultsIn(t, "out") {
		if strings.Count(contentOf(t, "out/"+name), "\n") != strings.Count(contentOf(t, "in/"+name), "\n") {
			t.Errorf("%s is not whole", name)
		}
	}
	mustRun(t, fitParts("in", "-o", "out")...)
	if len(resultsIn(t, "out")) != 6 || len(drafts()) > 0 {
		t.Errorf("the second run leaves %v and the drafts %v", resultsIn(t, "out"), drafts())
	}
}
