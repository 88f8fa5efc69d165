package main

import (
	"context"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/photozsql/photozsql/internal/files/atomicfile"
)

// A section is a part of the page, and has a file of its own.
type section struct {
	name string
	// measure returns Markdown, from its heading on. It saves its plots in the
	// directory pictures, which the page knows as accuracy/.
	measure func(b bench, ctx context.Context, pictures string) (string, error)
}

// sections are in the order of the page.
var sections = []section{
	{"samples", bench.samplesSection},
	{"learning", bench.learningSection},
	{"classes", bench.classesSection},
	{"apertures", bench.groupsSection},
}

// writePage measures everything.
func (b bench) writePage(ctx context.Context, docs string) error {
	pictures := filepath.Join(docs, "accuracy")
	if err := os.MkdirAll(pictures, 0o755); err != nil {
		return err
	}
	var texts []string
	for _, s := range sections {
		text, err := s.measure(b, ctx, pictures)
		if err != nil {
			return fmt.Errorf("section %s: %w", s.name, err)
		}
		texts = append(texts, strings.TrimSpace(text)+"\n")
		b.cache.Clear()
	}
	return atomicfile.Write(filepath.Join(docs, "accuracy.md"), func(w io.Writer) error {
		_, err := io.WriteString(w, strings.Join(texts, "\n"))
		return err
	})
}

// parts are what can be measured alone: each section, and each sample.
func parts() []section {
	all := slices.Clone(sections)
	for _, s := range samples {
		all = append(all, section{s.name, s.measureAlone})
	}
	return all
}

func partNames() (names []string) {
	for _, part := range parts() {
		names = append(names, part.name)
	}
	return names
}

func (b bench) printPart(ctx context.Context, name, pictures string) error {
	i := slices.Index(partNames(), name)
	if i < 0 {
		return fmt.Errorf("there is no section or sample %q, only %s", name, strings.Join(partNames(), ", "))
	}
	if err := os.MkdirAll(pictures, 0o755); err != nil {
		return err
	}
	text, err := parts()[i].measure(b, ctx, pictures)
	if err != nil {
		return err
	}
	_, err = fmt.Println(strings.TrimSpace(text))
	return err
}
