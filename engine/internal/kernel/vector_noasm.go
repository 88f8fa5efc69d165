//go:build !(amd64 || arm64) || noasm || !gc

package kernel

func vectorSets() []*Set { return nil }
