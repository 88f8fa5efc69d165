package local

import (
	"context"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
)

// The shape of a network. Each Gaussian takes three outputs: the log of its share,
// its mean, and the log of its width.
const (
	hidden    = 32
	gaussians = 3
	outputs   = 3 * gaussians
)

// A network is a mixture density network (Bishop 1994) with two hidden layers. It
// holds the weights of one unit after another, each followed by the unit's bias.
type network []float64

func networkSize(inputs int) int { return hidden*(inputs+1) + (hidden+outputs)*(hidden+1) }

func (n network) layers() (first, second, last []float64) {
	firstSize := len(n) - (hidden+outputs)*(hidden+1)
	secondSize := hidden * (hidden + 1)
	return n[:firstSize], n[firstSize:][:secondSize], n[firstSize+secondSize:]
}

// A layerState is what a hidden layer puts out, followed by a 1 for the biases.
type layerState struct {
	values [hidden + 1]float64
	slopes [hidden]float64
}

// activate uses (x + sqrt(x² + 1)) / 2, a smooth rectifier that needs no exponential.
func (s *layerState) activate(weights, inputs []float64) {
	for j := range hidden {
		x := floats.Dot(weights[j*len(inputs):][:len(inputs)], inputs)
		root := math.Sqrt(x*x + 1)
		s.values[j] = (x+root)/2 - 0.5
		s.slopes[j] = (x + root) / (2 * root)
	}
	s.values[hidden] = 1
}

type gaussian struct{ share, mean, width float64 }

// A pass is the state of a network for one galaxy.
type pass struct {
	first, second layerState
	mixture       [gaussians]gaussian
}

// forward takes features that end in a 1.
func (n network) forward(p *pass, features []float64) {
	const mostLog = 8 // keeps the exponentials finite
	first, second, last := n.layers()
	p.first.activate(first, features)
	p.second.activate(second, p.first.values[:])
	output := func(j int) float64 { return floats.Dot(last[j*(hidden+1):][:hidden+1], p.second.values[:]) }
	var total float64
	for k := range p.mixture {
		g := &p.mixture[k]
		g.share = math.Exp(min(max(output(3*k), -mostLog), mostLog))
		g.mean = output(3*k + 1)
		g.width = math.Exp(min(max(output(3*k+2), -mostLog), mostLog))
		total += g.share
	}
	for k := range p.mixture {
		p.mixture[k].share /= total
	}
}

// byOutputs returns the gradient of minus the log likelihood of a target. With each
// Gaussian's responsibility r for it, and u = (target - mean) / width, that is
//
//	share - r,   -r u / width,   r (1 - u²)
//
// A broad floor under the mixture keeps a wrong redshift from pulling far.
func (p *pass) byOutputs(target float64) (gradient [outputs]float64) {
	const floor = 1e-4
	var densities, distances [gaussians]float64
	var total float64
	for k, g := range p.mixture {
		distances[k] = (target - g.mean) / g.width
		densities[k] = g.share / g.width * math.Exp(-distances[k]*distances[k]/2)
		total += densities[k]
	}
	for k, g := range p.mixture {
		responsibility := densities[k] / (total + floor)
		gradient[3*k] = g.share*total/(total+floor) - responsibility
		gradient[3*k+1] = -responsibility * distances[k] / g.width
		gradient[3*k+2] = responsibility * (1 - distances[k]*distances[k])
	}
	return gradient
}

// backward adds one galaxy's gradient to sum.
func (n network) backward(sum network, p *pass, features []float64, target float64) {
	_, second, last := n.layers()
	sumFirst, sumSecond, sumLast := sum.layers()
	var bySecond, byFirst [hidden]float64
	for j, slope := range p.byOutputs(target) {
		floats.AddScaled(sumLast[j*(hidden+1):][:hidden+1], slope, p.second.values[:])
		floats.AddScaled(bySecond[:], slope, last[j*(hidden+1):][:hidden])
	}
	for j := range hidden {
		slope := bySecond[j] * p.second.slopes[j]
		floats.AddScaled(sumSecond[j*(hidden+1):][:hidden+1], slope, p.first.values[:])
		floats.AddScaled(byFirst[:], slope, second[j*(hidden+1):][:hidden])
	}
	for j := range hidden {
		floats.AddScaled(sumFirst[j*len(features):][:len(features)], byFirst[j]*p.first.slopes[j], features)
	}
}

// newNetwork starts with Gaussians of different widths about the mean.
func newNetwork(inputs int, random *rand.Rand) network {
	n := make(network, networkSize(inputs))
	first, second, last := n.layers()
	fill := func(weights []float64, size float64) {
		for i := range weights {
			weights[i] = size * random.NormFloat64()
		}
	}
	fill(first, 1/math.Sqrt(float64(inputs)))
	fill(second, 1/math.Sqrt(hidden))
	fill(last, 0.1/math.Sqrt(hidden))
	for k := range gaussians {
		last[(3*k+2)*(hidden+1)+hidden] = -0.5 * float64(k)
	}
	return n
}

// learnNetwork maximises the likelihood by Adam with decoupled weight decay (Loshchilov
// and Hutter 2019), at a rate that falls to zero. The decay is less for more galaxies.
func learnNetwork(ctx context.Context, features [][]float64, targets []float64, seed uint64) (network, error) {
	const epochs, batch, leastSteps, mostSteps = 80, 32, 1500, 30_000
	const firstRate, decayForOne = 0.01, 100
	const momentum, memory = 0.9, 0.99
	random := rand.New(rand.NewPCG(seed, 1))
	n := newNetwork(len(features[0])-1, random)
	gradient := make(network, len(n))
	means := make([]float64, len(n))
	squares := make([]float64, len(n))
	steps := min(max(epochs*len(targets)/batch, leastSteps), mostSteps)
	decay := decayForOne / float64(len(targets))
	p := new(pass)
	for step := 0; step < steps && ctx.Err() == nil; step++ {
		clear(gradient)
		for range batch {
			i := random.IntN(len(targets))
			n.forward(p, features[i])
			n.backward(gradient, p, features[i], targets[i])
		}
		rate := firstRate * (1 - float64(step)/float64(steps))
		for i, g := range gradient {
			means[i] += (1 - momentum) * (g - means[i])
			squares[i] += (1 - memory) * (g*g - squares[i])
			n[i] -= rate * (means[i]/(math.Sqrt(squares[i])+1e-8) + decay*n[i])
		}
	}
	return n, ctx.Err()
}
