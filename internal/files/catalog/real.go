package catalog

import (
	"encoding/binary"
	"math"
	"math/bits"
	"strconv"
)

var (
	powersOfFive = [...]uint64{1, 5, 25, 125, 625, 3125, 15625, 78125, 390625, 1953125, 9765625, 48828125}
	powersOfTen  = [...]uint64{1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14}
)

// appendReal is strconv.AppendFloat(text, x, 'g', -1, 32), several times faster for sizes from 2^-13 to 2^19.
//
// With x = m / 2^s, take the k for which floats lie 1 to 10 apart in units of 10^-k. The numbers that read
// back as x then include at most one multiple of ten units, which has the fewest digits. Failing that,
// the nearest whole number of units is among them. In this range 64 bits hold all of that exactly.
func appendReal(text []byte, x float32) []byte {
	const implicitBit = 1 << 23
	raw := math.Float32bits(x)
	s := 150 - uint64(raw>>23&0xff)
	m := uint64(raw%implicitBit + implicitBit)
	if s < 5 || s > 36 || m == implicitBit { // below a power of two, floats lie closer
		return strconv.AppendFloat(text, float64(x), 'g', -1, 32)
	}
	k := s*1233>>12 + 1 // 1233/4096 is log10(2)
	shift := (s - k + 1) % 64
	halfGap := powersOfFive[k] // in units of 10^-k / 2^shift, as is exact
	exact := 2 * m * halfGap
	units := (exact + halfGap) >> shift / 10 * 10
	nearest := (exact + 1<<shift>>1) >> shift
	if units <= (exact-halfGap)>>shift {
		units = nearest
	}
	if nearest<<shift-exact == 1<<shift>>1 { // a tie
		return strconv.AppendFloat(text, float64(x), 'g', -1, 32)
	}
	if x < 0 {
		text = append(text, '-')
	}
	if k > 8 {
		// The units are under 2e8, so there are zeros and at most a 1 before the last eight decimals.
		text = append(text, '0', '.', '0', '0', '0')[:len(text)+int(k)-6]
		if units >= 1e8 {
			text[len(text)-1] = '1'
			units -= 1e8
		}
		return appendDecimals(text, uint32(units))
	}
	whole := m >> s
	if whole < 10 {
		text = append(text, '0'+byte(whole))
	} else {
		text = strconv.AppendUint(text, whole, 10)
	}
	decimals := units*powersOfTen[8-k] - whole*1e8
	if decimals == 0 {
		return text
	}
	return appendDecimals(append(text, '.'), uint32(decimals))
}

// digitPairs has the two digits of each number below 100, with the first in the lower byte.
var digitPairs = func() (pairs [256]uint16) {
	for n := range uint16(100) {
		pairs[n] = n/10 | n%10<<8
	}
	return pairs
}()

// appendDecimals appends n as eight digits, less the zeros at their end.
func appendDecimals(text []byte, n uint32) []byte {
	// No division waits for another.
	first2 := n / 1e6
	first4 := n / 1e4
	first6 := n / 1e2
	digits := uint64(digitPairs[byte(first2)]) | uint64(digitPairs[byte(first4-100*first2)])<<16 |
		uint64(digitPairs[byte(first6-100*first4)])<<32 | uint64(digitPairs[byte(n-100*first6)])<<48
	text = binary.LittleEndian.AppendUint64(text, digits+'0'*eachByte)
	return text[:len(text)-bits.LeadingZeros64(digits)/8]
}
