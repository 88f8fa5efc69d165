package specz

import (
	"errors"
	"io"

	"github.com/photozsql/photozsql/internal/files/catalog"
	"github.com/photozsql/photozsql/internal/setting"
)

// Estimates are the photometric redshifts of a table, whether or not any are known.
type Estimates struct {
	Redshifts []float64
	Failed    int
}

// ReadEstimates reads the named column, or else one with a usual name.
func ReadEstimates(file *catalog.Reader, name string) (e Estimates, err error) {
	column, err := usualEstimates(file, name)
	if err != nil {
		return e, err
	}
	column, err = choose(file, name, column, "estimates", setting.EstimateColumn)
	if err != nil {
		return e, err
	}
	for {
		row, err := file.Next()
		if errors.Is(err, io.EOF) {
			return e, nil
		} else if err != nil {
			return e, err
		}
		if z := row[column].Number(); isEstimate(z) {
			e.Redshifts = append(e.Redshifts, z)
		} else {
			e.Failed++
		}
	}
}
