package index

import (
	"unsafe"

	"golang.org/x/sys/unix"

	"github.com/photozsql/photozsql/engine/internal/kernel"
)

// useHugePages asks Linux, from version 6.1, to move some blocks and their neighbours
// to huge pages. If it declines, searches are only slower.
func useHugePages(blocks []kernel.Block) {
	const hugePage = 2 << 20
	first := uintptr(unsafe.Pointer(&blocks[0]))
	last := uintptr(unsafe.Pointer(&blocks[len(blocks)-1]))
	from := first / hugePage * hugePage
	to := (last/hugePage + 1) * hugePage
	_, _, _ = unix.Syscall(unix.SYS_MADVISE, from, to-from, unix.MADV_COLLAPSE)
}
