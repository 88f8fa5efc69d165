package demo

import (
	"context"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/photozsql/photozsql/internal/photoz/score"
	"github.com/photozsql/photozsql/internal/sql/appendix"
	"github.com/photozsql/photozsql/internal/sql/client"
)

// A show is the batches, run on one connection, and what is printed about them.
type show struct {
	conn  *client.Client
	out   io.Writer
	truth map[string]float64 // redshift by objID
	heard []string           // messages, which are printed once
}

// rows collects all result sets of a batch.
type rows [][]client.Cell

func (*rows) Begin([]string) {}
func (*rows) End() error     { return nil }

func (r *rows) Row(cells []client.Cell) error {
	*r = append(*r, slices.Clone(cells))
	return nil
}

func number(cell client.Cell) float64 {
	x, err := strconv.ParseFloat(cell.Text, 64)
	if err != nil {
		return math.NaN()
	}
	return x
}

// run prints a heading for the batch, and what the server says of it.
func (s *show) run(ctx context.Context, heading, batch string) (result rows, err error) {
	var messages strings.Builder
	began := time.Now()
	err = s.conn.Run(ctx, batch, &result, &messages)
	fmt.Fprintf(s.out, "\n%s: %d rows in %d ms\n", heading, len(result), time.Since(began).Milliseconds())
	for line := range strings.Lines(messages.String()) {
		if !slices.Contains(s.heard, line) {
			s.heard = append(s.heard, line)
			fmt.Fprint(s.out, "  server: ", line)
		}
	}
	if err == nil && len(result) == 0 {
		err = fmt.Errorf("%s returned no rows", heading)
	}
	return result, err
}

func (s *show) readTruth(ctx context.Context) error {
	var result rows
	err := s.conn.Run(ctx, "SELECT objID, z_true FROM DR12.Galaxy", &result, s.out)
	s.truth = map[string]float64{}
	for _, row := range result {
		s.truth[row[0].Text] = number(row[1])
	}
	return err
}

func (s *show) configure(ctx context.Context) error {
	result, err := s.run(ctx, "Batch 1, set up the templates", appendix.Configure)
	if err != nil {
		return err
	}
	var values []string
	for _, row := range result {
		values = append(values, row[0].Text)
	}
	_, err = fmt.Fprintf(s.out, "  %s (the last is the number of templates)\n", strings.Join(values, ", "))
	return err
}

func (s *show) maximumLikelihood(ctx context.Context) error {
	const listed = 4
	result, err := s.run(ctx, "Batch 2, maximum likelihood", appendix.MaximumLikelihood)
	if err != nil {
		return err
	}
	fmt.Fprintf(s.out, "  %-19s  zphot  true z\n", "objID")
	var sample score.Sample
	for i, row := range result {
		estimate, truth := number(row[1]), s.truth[row[0].Text]
		if i < listed {
			fmt.Fprintf(s.out, "  %-19s  %.3f  %.3f\n", row[0].Text, estimate, truth)
		}
		if estimate >= 0 {
			sample.Spec, sample.Phot = append(sample.Spec, truth), append(sample.Phot, estimate)
		} else {
			sample.Failed++
		}
	}
	m, err := sample.Measure()
	if err != nil {
		return err
	}
	fmt.Fprintf(s.out, "  ...\n\n%s\n  %d galaxies: sigma_NMAD %.3f, %.0f%% outliers, %d without a fit\n", scatter(sample), m.Galaxies, m.SigmaNMAD, 100*m.Outliers, m.Failed)
	_, err = fmt.Fprintln(s.out, "  They are simulated from the same templates, so this says nothing of accuracy on real ones.")
	return err
}

// bayesian draws the first galaxy's posterior. TOP 100 counts rows, so the batch has no more than that.
func (s *show) bayesian(ctx context.Context) error {
	result, err := s.run(ctx, "Batch 3, Bayesian", appendix.Bayesian)
	if err != nil {
		return err
	}
	id := result[0][0].Text
	var redshifts, probabilities []float64
	for _, row := range result {
		if row[0].Text == id {
			redshifts, probabilities = append(redshifts, number(row[1])), append(probabilities, number(row[2]))
		}
	}
	if !(slices.Max(probabilities) > 0) {
		return fmt.Errorf("galaxy %s has no posterior", id)
	}
	_, err = fmt.Fprintf(s.out, "  the posterior of objID %s\n%s", id, bars(redshifts, probabilities, s.truth[id]))
	return err
}
