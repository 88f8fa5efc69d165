// Command fit adjusts the built-in galaxy model to real photometry of galaxies
// of known redshift, and prints the new parameters. It reads no template.
//
//	go run ./internal/tools/fitmodel -data DIR -o internal/photoz/library/model/parameters.json
package main

import (
	"context"
	_ "embed"
	"encoding/json"
	"flag"
	"io"
	"log"
	"math"
	"math/rand/v2"

	"github.com/photozsql/photozsql/internal/files/atomicfile"
	"github.com/photozsql/photozsql/internal/photoz/library/model"
)

// startJSON is a guess from stellar physics, towards which the fit is also drawn.
//
//go:embed start.json
var startJSON []byte

// latitude is how far each of Galaxy.Free may plausibly lie from the start.
var latitude = []float64{0.1, 0.5, 0.15, 0.3, 0.08, 0.06, 0.03, 0.8, 0.4, 0.2, 0.06}

const (
	pull         = 0.004 // the loss for a parameter that is one latitude away
	learningRate = 0.12  // in latitudes
)

func main() {
	data := flag.String("data", "", "the `DIR` that holds catalogs/ and filters/")
	output := flag.String("o", "parameters.json", "the `FILE` to write")
	steps := flag.Int("steps", 120, "the number of gradient steps")
	flag.Parse()
	if err := run(*data, *output, *steps); err != nil {
		log.Fatal(err)
	}
}

func run(data, output string, steps int) error {
	var p model.Parameters
	if err := json.Unmarshal(startJSON, &p); err != nil {
		return err
	}
	continuum, err := p.At(1).Continuum()
	if err != nil {
		return err
	}
	surveys, err := readSurveys(context.Background(), data, continuum.Wavelengths())
	if err != nil {
		return err
	}
	if err := descend(p, surveys, steps); err != nil {
		return err
	}
	return atomicfile.Write(output, func(w io.Writer) error {
		encoder := json.NewEncoder(w)
		encoder.SetIndent("", " ")
		return encoder.Encode(p)
	})
}

// A parameter is one number of the model, with the state of its descent.
type parameter struct {
	value           *float64
	anchor          int
	start, latitude float64
	mean, square    float64 // running moments of the gradient
}

// descend changes p in place by Adam (Kingma and Ba 2015), on a seeded choice of galaxies at each step.
func descend(p model.Parameters, surveys []*survey, steps int) error {
	var parameters []*parameter
	for anchor := range p.Anchors {
		for i, value := range p.Anchors[anchor].Free() {
			parameters = append(parameters, &parameter{value: value, anchor: anchor, start: *value, latitude: latitude[i]})
		}
	}
	random := rand.New(rand.NewPCG(1, 1))
	for step := 1; step <= steps; step++ {
		loss, gradient, err := lossAndGradient(p, parameters, surveys, random)
		if err != nil {
			return err
		}
		rate := learningRate * (1 - float64(step-1)/float64(steps))
		for i, q := range parameters {
			g := gradient[i]*q.latitude + 2*pull*(*q.value-q.start)/q.latitude
			q.mean = 0.8*q.mean + 0.2*g
			q.square = 0.98*q.square + 0.02*g*g
			mean := q.mean / (1 - math.Pow(0.8, float64(step)))
			square := q.square / (1 - math.Pow(0.98, float64(step)))
			*q.value -= rate * q.latitude * mean / (math.Sqrt(square) + 1e-9)
		}
		log.Printf("step %d: loss %.3f", step, loss)
	}
	for _, q := range parameters {
		*q.value = math.Round(*q.value*1e4) / 1e4
	}
	return nil
}

// lossAndGradient differentiates the loss exactly with respect to the spectra,
// and the spectra numerically with respect to the parameters.
func lossAndGradient(p model.Parameters, parameters []*parameter, surveys []*survey, random *rand.Rand) (loss float64, gradient []float64, err error) {
	spectra, err := spectraBetween(p, math.Inf(-1), math.Inf(1))
	if err != nil {
		return 0, nil, err
	}
	slopes := make([][]float64, len(spectra))
	for t := range slopes {
		slopes[t] = make([]float64, len(spectra[t]))
	}
	for _, s := range surveys {
		loss += s.addSlopes(slopes, spectra, random)
	}
	for _, q := range parameters {
		nudge := 1e-4 * q.latitude
		before := *q.value
		*q.value += nudge
		from := p.Anchors[max(q.anchor-1, 0)].Position
		to := p.Anchors[min(q.anchor+1, len(p.Anchors)-1)].Position
		moved, err := spectraBetween(p, from, to)
		*q.value = before
		if err != nil {
			return 0, nil, err
		}
		change := 0.0
		for t := range moved {
			for i, v := range moved[t] {
				change += slopes[t][i] * (v - spectra[t][i])
			}
		}
		gradient = append(gradient, change/nudge)
	}
	return loss, gradient, nil
}

// spectraBetween returns the 641 templates, with nil for those whose base is outside the positions.
func spectraBetween(p model.Parameters, from, to float64) ([][]float64, error) {
	members, err := p.COSMOS()
	if err != nil {
		return nil, err
	}
	spectra := make([][]float64, len(members))
	for t, member := range members {
		if base := float64(member.Base); base >= from && base <= to {
			curve, err := member.Curve()
			if err != nil {
				return nil, err
			}
			spectra[t] = curve.Values()
		}
	}
	return spectra, nil
}
