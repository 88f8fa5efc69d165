package filefit

import (
	"math"

	"github.com/photozsql/photozsql/internal/files/catalog"
)

// cells are a row of the output. Its values are set in place, since one that is made and then copied costs several times as much.
type cells []catalog.Value

// add appends a zero value.
func (c *cells) add() *catalog.Value {
	*c = append(*c, catalog.Value{})
	return &(*c)[len(*c)-1]
}

// addNumber appends a null for NaN.
func (c *cells) addNumber(x float64) {
	v := c.add()
	v.Float = x
	v.Null = math.IsNaN(x)
}

func (c *cells) addNulls(count int) {
	for range count {
		c.add().Null = true
	}
}
