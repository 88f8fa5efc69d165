//go:build !linux

package index

import "github.com/photozsql/photozsql/engine/internal/kernel"

func useHugePages([]kernel.Block) {}
