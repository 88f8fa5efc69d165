// Command testreport reads the output of go test -json. It prints what a plain
// go test would, and then the tests that skipped, with their reasons. It fails
// if a test skipped for any reason but the lack of a reference directory.
package main

import (
	"bufio"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"slices"
	"strings"

	"github.com/photozsql/photozsql/internal/testutil/testenv"
)

var errUnexpectedSkip = errors.New("only the lack of a reference directory may make a test skip")

// A testName has no Test when it stands for a whole package.
type testName struct{ Package, Test string }

// An event is described by go doc cmd/test2json.
type event struct {
	testName
	Action string
	Output string
	Key    string // of an attribute
}

type report struct {
	out        io.Writer
	unfinished map[testName][]string // what each has printed
	maySkip    map[testName]bool
	skipped    map[string][]string // tests by reason
	unexpected int
}

func main() {
	if err := run(os.Stdin, os.Stdout); err != nil {
		fmt.Fprintln(os.Stderr, "FAIL:", err)
		os.Exit(1)
	}
}

func run(in io.Reader, out io.Writer) error {
	r := report{out: out, unfinished: map[testName][]string{}, maySkip: map[testName]bool{}, skipped: map[string][]string{}}
	for events := json.NewDecoder(bufio.NewReader(in)); ; {
		var e event
		err := events.Decode(&e)
		if errors.Is(err, io.EOF) {
			return r.listSkips()
		}
		if err != nil {
			return err
		}
		if e.Test == "" {
			r.addPackageEvent(e)
		} else {
			r.addTestEvent(e)
		}
	}
}

func (r *report) addPackageEvent(e event) {
	if e.Output != "PASS\n" {
		fmt.Fprint(r.out, e.Output)
	}
	if e.Action != "fail" {
		return
	}
	// A crash or a timeout leaves tests with no verdict of their own.
	for name := range r.unfinished {
		if name.Package == e.Package {
			r.printOutput(name)
		}
	}
}

func (r *report) addTestEvent(e event) {
	switch e.Action {
	case "output":
		if !strings.HasPrefix(e.Output, "=== ") {
			r.unfinished[e.testName] = append(r.unfinished[e.testName], e.Output)
		}
	case "attr":
		if e.Key == testenv.NoReferenceData {
			r.maySkip[e.testName] = true
		}
	case "fail":
		r.printOutput(e.testName)
	case "skip":
		r.addSkip(e.testName)
		delete(r.unfinished, e.testName)
	case "pass":
		delete(r.unfinished, e.testName)
	}
}

func (r *report) printOutput(name testName) {
	fmt.Fprint(r.out, strings.Join(r.unfinished[name], ""))
	delete(r.unfinished, name)
}

func (r *report) addSkip(name testName) {
	reason := "no reason given"
	for _, line := range r.unfinished[name] {
		// The last line of the form "file_test.go:12: message" is the one from Skip.
		_, place, _ := strings.Cut(line, ".go:")
		if _, message, ok := strings.Cut(strings.TrimSpace(place), ": "); ok {
			reason = message
		}
	}
	if !r.maySkip[name] {
		r.unexpected++
		reason = "NOT ALLOWED: " + reason
	}
	r.skipped[reason] = append(r.skipped[reason], name.Package+" "+name.Test)
}

func (r *report) listSkips() error {
	if len(r.skipped) == 0 {
		fmt.Fprintln(r.out, "No test skipped.")
	}
	for _, reason := range slices.Sorted(maps.Keys(r.skipped)) {
		tests := r.skipped[reason]
		slices.Sort(tests)
		fmt.Fprintf(r.out, "Skipped %d: %s\n    %s\n", len(tests), reason, strings.Join(tests, "\n    "))
	}
	if r.unexpected > 0 {
		return errUnexpectedSkip
	}
	return nil
}
