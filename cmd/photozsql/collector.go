package main

import (
	"os"
	"runtime"
	"runtime/debug"
)

// postponeFirstCollection lets the heap reach 32 MB, not 4, before garbage is first collected.
// Most of what start-up allocates stays in use, so those collections would free little.
func postponeFirstCollection() {
	if os.Getenv("GOGC") != "" {
		return
	}
	const percent = 800
	usual := debug.SetGCPercent(percent)
	garbage := new([64]byte) // too large to share a block with something that lives
	runtime.AddCleanup(garbage, func(usual int) { debug.SetGCPercent(usual) }, usual)
}

// spaceCollections lets 16 MB more garbage gather between collections, until it is ended. The
// driver allocates every value that it reads, and a client's tiny heap would be collected all the time.
func spaceCollections() (end func()) {
	ballast := make([]byte, 16<<20) // never touched, so it takes no memory
	return func() { runtime.KeepAlive(ballast) }
}
