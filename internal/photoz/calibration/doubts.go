package calibration

import (
	"fmt"

	"github.com/photozsql/photozsql/engine"
)

// fewGalaxies is the count below which a filter's zero point draws a warning.
const fewGalaxies = 30

// Doubts lists what a user should know of a result from a number of added galaxies.
func Doubts(result engine.Calibration, added int) (doubts []string) {
	if !result.Converged {
		doubts = append(doubts, fmt.Sprintf("the zero points were still changing after %d iterations", result.Iterations))
	}
	if left := added - result.Galaxies; left > 0 {
		doubts = append(doubts, fmt.Sprintf("%d of the galaxies were left out, because no template covers their filters at their redshift", left))
	}
	for _, f := range result.Filters {
		if f.Galaxies < fewGalaxies {
			doubts = append(doubts, fmt.Sprintf("filter %s is calibrated on only %d galaxies", f.Filter.Name(), f.Galaxies))
		}
	}
	return doubts
}
