// Package index stores synthetic photometry so that a search can skip most of it.
//
// A model is one template at one redshift. A Layout puts models of similar
// colour next to each other, in blocks, and groups the blocks into a tree. It
// judges colour in fixed bands of its own, so one Layout serves every filter.
// A Column then holds one filter's photometry in that order, with its range
// within every node of the tree. Any set of Columns is an index for that set of
// filters, with nothing more to build.
package index

import (
	"context"
	"sync/atomic"

	"github.com/photozsql/photozsql/engine/internal/kernel"
	"github.com/photozsql/photozsql/engine/internal/synth"
)

// Lanes is the number of models in a leaf, and of children in a branch.
const Lanes = kernel.Lanes

// MaxRoots is the most branches without a parent. Another level would not pay.
const MaxRoots = 4

// A Layout gives each model a slot. Slot s is lane s%Lanes of leaf s/Lanes.
type Layout struct {
	Library   *synth.Library
	Redshifts []float64
	Models    int
	Palette   *Palette

	// Template and Redshift give the model in each slot. Spare slots in the last
	// leaf name model 0, and have no photometry.
	Template, Redshift [][Lanes]int32
	// Brightness is the flux by which each model's photometry is divided, so
	// that models of one colour have the same numbers.
	Brightness []kernel.Block
	Tree

	slots   []int32      // by redshift, then template
	columns atomic.Int64 // made so far
}

// A Tree numbers the branches above the leaves, lowest level first.
type Tree struct {
	Leaves int
	// Twigs is the number of branches whose children are leaves. Branches from
	// FirstRoot on have no parent.
	Twigs, FirstRoot int
	// FirstChild gives, for each branch, the leaf or branch in its lane 0.
	// Children gives the number of lanes in use.
	FirstChild, Children []int32
}

func newTree(models int) Tree {
	t := Tree{Leaves: blocks(models), Twigs: blocks(blocks(models))}
	for first, count := 0, t.Leaves; ; {
		t.FirstRoot = len(t.FirstChild)
		for child := 0; child < count; child += Lanes {
			t.FirstChild = append(t.FirstChild, int32(first+child))
			t.Children = append(t.Children, int32(min(Lanes, count-child)))
		}
		first = t.FirstRoot
		count = blocks(count)
		if count <= MaxRoots {
			return t
		}
	}
}

// Branches returns the number of branches.
func (t *Tree) Branches() int { return len(t.FirstChild) }

func blocks(n int) int { return (n + Lanes - 1) / Lanes }

// LayoutBytes returns the size of a Layout.
func LayoutBytes(models int) int64 { return int64(blocks(models)) * Lanes * (4 + 4 + 8 + 4) }

// NewLayout orders the models. The order depends on the arguments alone.
func NewLayout(ctx context.Context, library *synth.Library, redshifts []float64, palette *Palette) (*Layout, error) {
	templates := len(library.Spectra)
	l := &Layout{Library: library, Redshifts: redshifts, Palette: palette, Models: templates * len(redshifts)}
	table, err := measure(ctx, library, redshifts, palette)
	if err != nil {
		return nil, err
	}
	points, err := table.cluster(ctx)
	if err != nil {
		return nil, err
	}
	l.Tree = newTree(l.Models)
	l.Template = make([][Lanes]int32, l.Leaves)
	l.Redshift = make([][Lanes]int32, l.Leaves)
	l.Brightness = make([]kernel.Block, l.Leaves)
	l.slots = make([]int32, l.Models)
	for slot := range points {
		model := int(points[slot].model)
		leaf := slot / Lanes
		lane := slot % Lanes
		template := model / len(redshifts)
		z := model % len(redshifts)
		l.Template[leaf][lane] = int32(template)
		l.Redshift[leaf][lane] = int32(z)
		l.Brightness[leaf][lane] = table.brightness[model]
		l.slots[z*templates+template] = int32(slot)
	}
	return l, nil
}

// Model returns the template and redshift index in a slot.
func (l *Layout) Model(slot int) (template, z int) {
	return int(l.Template[slot/Lanes][slot%Lanes]), int(l.Redshift[slot/Lanes][slot%Lanes])
}

// Slot is the inverse of Model.
func (l *Layout) Slot(template, z int) int { return int(l.slots[z*len(l.Library.Spectra)+template]) }
