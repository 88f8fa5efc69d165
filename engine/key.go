package engine

import (
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"hash"
	"math"
	"slices"
	"sync"
	"sync/atomic"
)

// A Key identifies content: curves with the same points have the same key,
// whatever their names.
type Key [sha256.Size]byte

// String returns the first twelve hexadecimal digits.
func (k Key) String() string { return hex.EncodeToString(k[:6]) }

func keyOf(kind string, lists ...[]float64) Key { return Key(hashOf(kind, lists...).Sum(nil)) }

func hashOf(kind string, lists ...[]float64) hash.Hash {
	h := sha256.New()
	h.Write([]byte(kind))
	for _, list := range lists {
		hashList(h, list)
	}
	return h
}

func hashList(h hash.Hash, list []float64) {
	const numbersAtOnce = 64
	var buf [8 * numbersAtOnce]byte
	h.Write(binary.LittleEndian.AppendUint64(buf[:0], uint64(len(list))))
	for numbers := range slices.Chunk(list, numbersAtOnce) {
		for i, v := range numbers {
			binary.LittleEndian.PutUint64(buf[8*i:], math.Float64bits(v))
		}
		h.Write(buf[:8*len(numbers)])
	}
}

// A modelsIdentity stands for all that synthetic photometry depends on. Two that
// are equal have the same key, and two that differ may have.
type modelsIdentity struct {
	clear  *func() Key // of the templates and redshifts, computed at first use
	medium IGM
}

func newModelsIdentity(templates []*Template, redshifts []float64) modelsIdentity {
	key := sync.OnceValue(func() Key {
		grid := keyOf("redshifts", redshifts)
		content := grid[:]
		for _, t := range templates {
			key := t.Key()
			content = append(content, key[:]...)
		}
		return sha256.Sum256(content)
	})
	return modelsIdentity{clear: &key}
}

func (m modelsIdentity) key() Key {
	key := (*m.clear)()
	if m.medium == NoIGM {
		return key
	}
	return keyOf(string(key[:]), []float64{float64(m.medium)})
}

// A hashedGrid is the first half of a template's key.
type hashedGrid struct {
	wavelength []float64
	hash       hash.Hash
}

// lastGrid halves the hashing of a set of templates, whose neighbours share their wavelengths.
var lastGrid atomic.Pointer[hashedGrid]

// sameNumbers is quick for lists that share their memory. They must not be empty.
func sameNumbers(a, b []float64) bool {
	return len(a) == len(b) && (&a[0] == &b[0] || slices.Equal(a, b))
}

// templateKey is keyOf("template", c.wavelength, c.value).
func templateKey(c Curve) Key {
	const kind = "template"
	grid := lastGrid.Load()
	if grid == nil || !sameNumbers(grid.wavelength, c.wavelength) {
		grid = &hashedGrid{c.wavelength, hashOf(kind, c.wavelength)}
		lastGrid.Store(grid)
	}
	if cloner, ok := grid.hash.(hash.Cloner); ok {
		if h, err := cloner.Clone(); err == nil {
			hashList(h, c.value)
			return Key(h.Sum(nil))
		}
	}
	return keyOf(kind, c.wavelength, c.value)
}
