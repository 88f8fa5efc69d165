//go:build cgo

package servertest

const hasCgo = true
