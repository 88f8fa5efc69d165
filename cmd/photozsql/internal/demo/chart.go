package demo

import (
	"bytes"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/photozsql/photozsql/internal/photoz/score"
)

// scatter draws estimated against true redshift in ASCII, which every terminal shows.
func scatter(s score.Sample) string {
	const width, height, ticks = 60, 15, 5
	limit := math.Ceil(20*max(slices.Max(s.Spec), slices.Max(s.Phot))) / 20
	grid := make([][]byte, height+1)
	for row := range grid {
		grid[row] = bytes.Repeat([]byte{' '}, width+1)
		grid[row][row*width/height] = '.'
	}
	for i, z := range s.Spec {
		cell := &grid[int(math.Round(height*s.Phot[i]/limit))][int(math.Round(width*z/limit))]
		if *cell == ' ' || *cell == '.' {
			*cell = 'o'
		} else {
			*cell = '@'
		}
	}
	var text strings.Builder
	text.WriteString("  estimated z     (o one galaxy, @ several, . a perfect estimate)\n")
	for row, cells := range slices.Backward(grid) {
		label := ""
		if row%(height/ticks) == 0 {
			label = fmt.Sprintf("%.2f", limit*float64(row)/height)
		}
		fmt.Fprintf(&text, "  %4s |%s\n", label, bytes.TrimRight(cells, " "))
	}
	fmt.Fprintf(&text, "       +%s\n       ", strings.Repeat("-", width+1))
	for tick := range ticks {
		fmt.Fprintf(&text, "%-*.2f", width/ticks, limit*float64(tick)/ticks)
	}
	fmt.Fprintf(&text, "%.2f  true z\n", limit)
	return text.String()
}

// bars draws the points of a posterior that hold its probability, and the true redshift.
func bars(redshifts, probabilities []float64, truth float64) string {
	const width = 45
	peak, nearest := slices.Max(probabilities), 0
	for i, z := range redshifts {
		if math.Abs(z-truth) < math.Abs(redshifts[nearest]-truth) {
			nearest = i
		}
	}
	var text strings.Builder
	text.WriteString("  Redshift  Probability\n")
	previous := -1
	for i, p := range probabilities {
		if p < peak/width && i != nearest {
			continue
		}
		if previous >= 0 && i > previous+1 {
			text.WriteString("       ...\n")
		}
		previous = i
		line := fmt.Sprintf("  %8.3f  %.3f %s", redshifts[i], p, strings.Repeat("#", int(math.Round(width*p/peak))))
		if i == nearest {
			line += fmt.Sprintf(" <- true z %.3f", truth)
		}
		text.WriteString(strings.TrimRight(line, " ") + "\n")
	}
	return text.String()
}
