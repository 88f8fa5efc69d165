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
		text[len(text)-1] += byte(units / 1e8)
		return appendDecimals(text, units%1e8)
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
	return appendDecimals(append(text, '.'), decimals)
}

// appendDecimals appends n as eight digits, less the zeros at their end.
func appendDecimals(text []byte, n uint64) []byte {
	// Each step halves all the groups of digits at once, dividing by multiplication. The first digit ends in the lowest byte.
	fours := n/1e4 | n%1e4<<32
	hundreds := fours * 10486 >> 20 & 0x0000007f_0000007f
	twos := hundreds | (fours-100*hundreds)<<16
	tens := twos * 103 >> 10 & 0x000f_000f_000f_000f
	digits := tens | (twos-10*tens)<<8
	text = binary.LittleEndian.AppendUint64(text, digits+'0'*eachByte)
	return text[:len(text)-bits.LeadingZeros64(digits)/8]
}
