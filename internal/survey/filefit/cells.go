package filefit

import (
	"math"

	"github.com/photozsql/photozsql/internal/files/catalog"
)

// cells are a row of the output. Its values are set in place, since one that is made and then copied costs several times as much.
type cells []catalog.Value

// start empties the row, and leaves room for so many zero values.
func (c *cells) start(width int) {
	if cap(*c) < width {
		*c = make(cells, width)
	}
	clear((*c)[:width])
	*c = (*c)[:0]
}

// add takes the next of the zero values.
func (c *cells) add() *catalog.Value {
	*c = (*c)[:len(*c)+1]
	return &(*c)[len(*c)-1]
}

// addNumbers takes NaN for null.
func (c *cells) addNumbers(numbers ...float64) {
	row := *c
	*c = row[:len(row)+len(numbers)]
	added := (*c)[len(row):]
	for i, x := range numbers {
		added[i].Float = x
		added[i].Null = math.IsNaN(x)
	}
}

func (c *cells) addFlag(set bool) {
	v := c.add()
	if set {
		v.Int = 1
	}
}

func (c *cells) addNulls(count int) {
	for range count {
		c.add().Null = true
	}
}
