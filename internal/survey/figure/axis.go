package figure

import (
	"math"
	"strconv"
)

// An axis is a range of values, with its name. One without a name has no numbers either, as under another panel.
type axis struct {
	name     string
	from, to float64
	log      bool
}

// share places a value between 0 and 1. What is far outside is held near, so that clipping stays exact.
func (a axis) share(value float64) float64 {
	const far = 1000
	share := (value - a.from) / (a.to - a.from)
	if a.log {
		share = math.Log(max(value, math.SmallestNonzeroFloat64)/a.from) / math.Log(a.to/a.from)
	}
	return min(max(share, -far), far)
}

func (a axis) holds(value float64) bool { return value >= a.from && value <= a.to }

func (a axis) unnamed() axis {
	a.name = ""
	return a
}

// A tick is minor if it has no text.
type tick struct {
	value float64
	text  string
}

// ticks returns about so many numbered ticks, with minor ones between.
func (a axis) ticks(wanted float64) (ticks []tick) {
	if a.log {
		return a.logTicks(wanted)
	}
	step := roundStep((a.to - a.from) / wanted)
	parts := 5.0
	if math.Round(step/decade(step)) == 2 {
		parts = 4
	}
	for i := math.Ceil(a.from/step*parts - 1e-9); i <= a.to/step*parts+1e-9; i++ {
		t := tick{value: i * step / parts}
		if math.Mod(i, parts) == 0 {
			t.text = tickNumber(t.value, step)
		}
		ticks = append(ticks, t)
	}
	return ticks
}

func tickNumber(value, step float64) string {
	switch {
	case value == 0:
		return "0"
	case step < 1e-5 || step > 1e6:
		return withMinus(strconv.FormatFloat(value, 'g', 3, 64))
	}
	return withMinus(strconv.FormatFloat(value, 'f', max(0, -int(math.Round(math.Log10(decade(step))))), 64))
}

func (a axis) logTicks(wanted float64) (ticks []tick) {
	decades := math.Log10(a.to / a.from)
	perDecade := wanted / decades
	for exponent := int(math.Floor(math.Log10(a.from))); math.Pow10(exponent) <= a.to; exponent++ {
		for digit := 1; digit < 10; digit++ {
			t := tick{value: float64(digit) * math.Pow10(exponent)}
			switch {
			case digit == 1 && (a.from < 1e-3 || a.to > 1e5) && decades > 1:
				if exponent%int(math.Ceil(0.6/perDecade)) == 0 {
					t.text = "10" + sup(withMinus(strconv.Itoa(exponent)))
				}
			case digit == 1, perDecade > 1.9 && (digit == 2 || digit == 5), perDecade > 5 && digit == 3, perDecade > 8 && digit == 7, perDecade > 12:
				t.text = tickNumber(t.value, math.Pow10(exponent))
			}
			if a.holds(t.value) && (digit == 1 || decades < 9) {
				ticks = append(ticks, t)
			}
		}
	}
	return ticks
}

func decade(x float64) float64 { return math.Pow10(int(math.Floor(math.Log10(x) + 1e-9))) }

// roundStep returns 1, 2 or 5 times a power of ten, near x.
func roundStep(x float64) float64 {
	switch unit := decade(x); {
	case x < 1.5*unit:
		return unit
	case x < 3.3*unit:
		return 2 * unit
	case x < 7.5*unit:
		return 5 * unit
	default:
		return 10 * unit
	}
}
