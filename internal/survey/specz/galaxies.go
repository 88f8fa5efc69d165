package specz

import (
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/photozsql/photozsql/internal/photoz/train"
)

// ReadGalaxies gathers the galaxies whose known redshift is above least, and counts the other rows.
func ReadGalaxies(ctx context.Context, next Source, least float64) (galaxies []train.Galaxy, unknown int, err error) {
	for ctx.Err() == nil {
		var g train.Galaxy
		g.Redshift, err = next(&g.Observation)
		switch {
		case errors.Is(err, io.EOF):
			return galaxies, unknown, nil
		case err != nil:
			return nil, 0, err
		case !(g.Redshift > least):
			unknown++
		case len(galaxies) == train.MaxGalaxies:
			return nil, 0, fmt.Errorf("training takes at most %d galaxies; give it a sample", train.MaxGalaxies)
		default:
			galaxies = append(galaxies, g)
		}
	}
	return nil, 0, ctx.Err()
}
