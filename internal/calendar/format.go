package calendar

import (
	"bytes"
	"strconv"
	"time"

	"github.com/qopt/qopt/internal/checked"
)

func appendPadded(dst []byte, n uint64, width int32) []byte {
	for ; width > 1 && n < uint64(checked.Power(width-1)); width-- {
		dst = append(dst, '0')
	}
	return strconv.AppendUint(dst, n, 10)
}

func appendInfinity(dst []byte, sign int64) []byte {
	if sign < 0 {
		dst = append(dst, '-')
	}
	return append(dst, "infinity"...)
}

// appendDay writes a finite date, and returns the era that belongs at the very end.
func appendDay(dst []byte, date int64) (_ []byte, era string) {
	year, month, day := Civil(date)
	if year < 1 {
		year, era = 1-year, " BC"
	}
	dst = append(appendPadded(dst, uint64(year), 4), '-')
	dst = append(appendPadded(dst, uint64(month), 2), '-')
	return appendPadded(dst, uint64(day), 2), era
}

// AppendDate writes a date in the ISO style.
func AppendDate(dst []byte, date int64) []byte {
	if !FiniteDate(date) {
		return appendInfinity(dst, date)
	}
	dst, era := appendDay(dst, date)
	return append(dst, era...)
}

// AppendClock writes the magnitude of a time as hours, minutes and seconds.
func AppendClock(dst []byte, clock int64) []byte {
	micros := checked.Abs(clock)
	seconds, fraction := micros/uint64(Second), micros%uint64(Second)
	dst = append(appendPadded(dst, seconds/3600, 2), ':')
	dst = append(appendPadded(dst, seconds/60%60, 2), ':')
	if dst = appendPadded(dst, seconds%60, 2); fraction == 0 {
		return dst
	}
	return bytes.TrimRight(appendPadded(append(dst, '.'), fraction, 6), "0")
}

// AppendOffset writes a zone's offset, without minutes and seconds that are zero.
func AppendOffset(dst []byte, offset int64) []byte {
	sign := byte('+')
	if offset < 0 {
		sign = '-'
	}
	dst = AppendClock(append(dst, sign), offset)
	return bytes.TrimSuffix(bytes.TrimSuffix(dst, []byte(":00")), []byte(":00"))
}

// AppendTimestamp writes a timestamp in the ISO style: in a zone and with its offset, unless the zone is nil.
func AppendTimestamp(dst []byte, timestamp int64, zone *time.Location) []byte {
	if timestamp == EarliestTimestamp || timestamp == LatestTimestamp {
		return appendInfinity(dst, timestamp)
	}
	offset := Offset(zone, timestamp)
	date, clock := Split(timestamp + offset)
	dst, era := appendDay(dst, date)
	if dst = AppendClock(append(dst, ' '), clock); zone != nil {
		dst = AppendOffset(dst, offset)
	}
	return append(dst, era...)
}

// AppendInterval writes an interval in PostgreSQL's own style, where a part after a negative one shows its sign.
func AppendInterval(dst []byte, span Interval) []byte {
	start, afterNegative := len(dst), false
	begin := func(n int64) {
		if len(dst) > start {
			dst = append(dst, ' ')
		}
		if n < 0 {
			dst = append(dst, '-')
		} else if afterNegative {
			dst = append(dst, '+')
		}
		afterNegative = n < 0
	}
	for i, n := range [...]int32{span.Months / 12, span.Months % 12, span.Days} {
		if n != 0 {
			begin(int64(n))
			dst = append(strconv.AppendUint(dst, checked.Abs(int64(n)), 10), [...]string{" year", " mon", " day"}[i]...)
			if n != 1 {
				dst = append(dst, 's')
			}
		}
	}
	if span.Microseconds != 0 || len(dst) == start {
		begin(span.Microseconds)
		dst = AppendClock(dst, span.Microseconds)
	}
	return dst
}
