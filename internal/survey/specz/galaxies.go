package specz

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"

	"github.com/photozsql/photozsql/internal/photoz/train"
	"github.com/photozsql/photozsql/internal/survey/photometry"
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

// ReadUnknown gathers a random sample of a table's rows, always the same, for train.WithoutSpectra.
func ReadUnknown(ctx context.Context, table *photometry.Table) (galaxies []train.Galaxy, err error) {
	random := rand.New(rand.NewPCG(1, 2))
	for rows := 1; ctx.Err() == nil; rows++ {
		var g train.Galaxy
		if _, err := table.Read(&g.Observation); errors.Is(err, io.EOF) {
			return galaxies, nil
		} else if err != nil {
			return nil, err
		}
		if rows <= train.MaxWithoutSpectra {
			galaxies = append(galaxies, g)
		} else if i := random.IntN(rows); i < len(galaxies) {
			galaxies[i] = g
		}
	}
	return nil, ctx.Err()
}
