package tds

import (
	"time"

	"github.com/photozsql/photozsql/tds/sqltype"
)

const (
	maxTimeScale   = 7
	secondsPerDay  = 86400
	ticksPerSecond = 300 // of a datetime

	// Days from 0001-01-01.
	dayOf1753 = 639905
	dayOf1900 = 693595
	dayOf1970 = 719162
	lastDay   = 3652058
)

var unitOfScale = [maxTimeScale + 1]time.Duration{1e9, 1e8, 1e7, 1e6, 1e5, 1e4, 1e3, 1e2}

func timeSize(scale uint8) uint32 {
	switch {
	case scale <= 2:
		return 3
	case scale <= 4:
		return 4
	}
	return 5
}

func unsigned(b []byte) int64 {
	var wide [8]byte
	copy(wide[:], b)
	return int64(le.Uint64(wide[:]))
}

func appendUnsigned(dst []byte, n int64, size uint32) []byte {
	return le.AppendUint64(dst, uint64(n))[:len(dst)+int(size)]
}

func timeAt(day int64, clock time.Duration) time.Time {
	return time.Unix((day-dayOf1970)*secondsPerDay, int64(clock)).UTC()
}

// time decodes a cell of the right size. A time of day falls on 1900-01-01.
func (c *Column) time(cell []byte) time.Time {
	switch c.kind {
	case sqltype.Date:
		return timeAt(unsigned(cell), 0)
	case sqltype.SmallDateTime:
		return timeAt(dayOf1900+unsigned(cell[:2]), time.Duration(unsigned(cell[2:]))*time.Minute)
	case sqltype.DateTime:
		milliseconds := (unsigned(cell[4:])*1000 + ticksPerSecond/2) / ticksPerSecond
		return timeAt(dayOf1900+int64(int32(le.Uint32(cell))), time.Duration(milliseconds)*time.Millisecond)
	}
	size := timeSize(c.scale)
	clock := time.Duration(unsigned(cell[:size])) * unitOfScale[c.scale]
	if c.kind == sqltype.Time {
		return timeAt(dayOf1900, clock)
	}
	t := timeAt(unsigned(cell[size:size+3]), clock)
	if c.kind == sqltype.DateTimeOffset {
		return t.In(time.FixedZone("", 60*int(int16(le.Uint16(cell[size+3:])))))
	}
	return t
}

// splitDay gives the day of an instant, and its time in rounded units of 1/perDay.
func splitDay(seconds int64, nanoseconds int, perDay int64) (day, units int64) {
	seconds += dayOf1970 * secondsPerDay
	if seconds < 0 {
		return -1, 0
	}
	day = seconds / secondsPerDay
	seconds = seconds % secondsPerDay
	if perSecond := perDay / secondsPerDay; perSecond > 0 {
		units = seconds*perSecond + (int64(nanoseconds)*perSecond+5e8)/1e9
	} else {
		units = (seconds*perDay + secondsPerDay/2) / secondsPerDay
	}
	return day + units/perDay, units % perDay
}

func (c *Column) appendTime(dst []byte, t time.Time) ([]byte, error) {
	_, offset := t.Zone()
	seconds := t.Unix()
	if c.kind != sqltype.DateTimeOffset {
		seconds += int64(offset)
	}
	first := int64(0)
	last := int64(lastDay)
	var day, units int64
	switch c.kind {
	case sqltype.Date:
		day, _ = splitDay(seconds, 0, secondsPerDay)
		dst = appendUnsigned(dst, day, 3)
	case sqltype.SmallDateTime:
		day, units = splitDay(seconds, 0, secondsPerDay/60)
		first = dayOf1900
		last = dayOf1900 + 0xFFFF
		dst = appendUnsigned(dst, day-dayOf1900, 2)
		dst = appendUnsigned(dst, units, 2)
	case sqltype.DateTime:
		day, units = splitDay(seconds, t.Nanosecond(), secondsPerDay*ticksPerSecond)
		first = dayOf1753
		dst = appendUnsigned(dst, day-dayOf1900, 4)
		dst = appendUnsigned(dst, units, 4)
	default:
		day, units = splitDay(seconds, t.Nanosecond(), int64(secondsPerDay*time.Second/unitOfScale[c.scale]))
		dst = appendUnsigned(dst, units, timeSize(c.scale))
		if c.kind == sqltype.Time {
			return dst, nil
		}
		dst = appendUnsigned(dst, day, 3)
		if c.kind == sqltype.DateTimeOffset {
			dst = le.AppendUint16(dst, uint16(offset/60))
		}
	}
	if day < first || day > last {
		return nil, sqltype.Errorf(sqltype.NumberDateOutOfRange,
			"The conversion to a %s data type resulted in an out-of-range value.", c.kind)
	}
	return dst, nil
}
