package train

import (
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/photozsql/photozsql/internal/survey/fromfile"
)

// Read gathers the galaxies whose known redshift is above least, and counts the other rows.
func Read(ctx context.Context, next fromfile.Source, least float64) (galaxies []Galaxy, unknown int, err error) {
	for ctx.Err() == nil {
		var g Galaxy
		switch g.Redshift, err = next(&g.Observation); {
		case errors.Is(err, io.EOF):
			return galaxies, unknown, nil
		case err != nil:
			return nil, 0, err
		case !(g.Redshift > least):
			unknown++
		case len(galaxies) == MaxGalaxies:
			return nil, 0, fmt.Errorf("training takes at most %d galaxies; give it a sample", MaxGalaxies)
		default:
			galaxies = append(galaxies, g)
		}
	}
	return nil, 0, ctx.Err()
}
