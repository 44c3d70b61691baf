package parse

import (
	"math"
	"math/bits"
	"sort"
	"time"

	"bayerunpack/internal/gstbridge"
)

// timeline is where a stream's frames lie, in time and, if they are evenly spaced, in bytes.
type timeline struct {
	rate          gstbridge.Fraction
	start, period int64 // a period of 0 is uneven
	// times, if any, are the first frames' own. The rest follow at the rate.
	times *[]time.Duration
}

// timeOf returns when a frame starts, rounded down, or NoTime.
func (t timeline) timeOf(frame int64) time.Duration {
	times := t.ownTimes()
	last := int64(len(times) - 1)
	if frame >= 0 && frame <= last {
		return times[frame]
	}
	later := time.Duration(scale(frame-last, int64(t.rate.Den)*int64(time.Second), 0, int64(t.rate.Num)))
	if later < 0 || later > math.MaxInt64-times[last] {
		return gstbridge.NoTime
	}
	return times[last] + later
}

// frameAt returns the last frame whose start, rounded down, is not after a time; or -1.
func (t timeline) frameAt(at time.Duration) int64 {
	times := t.ownTimes()
	last := len(times) - 1
	if at <= times[last] {
		return int64(sort.Search(last, func(i int) bool { return times[i+1] > at }))
	}
	later := scale(int64(at-times[last]), int64(t.rate.Num), int64(t.rate.Num)-1, int64(t.rate.Den)*int64(time.Second))
	if later < 0 || t.rate.Num == 0 {
		return -1
	}
	return int64(last) + later
}

var onlyTheFirst = []time.Duration{0}

func (t timeline) ownTimes() []time.Duration {
	if t.times == nil {
		return onlyTheFirst
	}
	return *t.times
}

// convert returns the start of the frame at a position, or -1.
func (t timeline) convert(value int64, from, to gstbridge.Unit) int64 {
	frame := int64(-1)
	switch {
	case value <= 0:
		frame = value
	case from == gstbridge.Frames:
		frame = value
	case from == gstbridge.Bytes && t.period > 0:
		frame = max(value-t.start, 0) / t.period
	case from == gstbridge.Nanoseconds:
		frame = t.frameAt(time.Duration(value))
	}
	switch {
	case to == gstbridge.Frames:
		return max(frame, -1)
	case to == gstbridge.Bytes && (t.period > 0 || frame == 0):
		return scale(frame, t.period, t.start, 1)
	case to == gstbridge.Nanoseconds:
		return int64(t.timeOf(frame))
	}
	return -1
}

// scale returns (value*factor + addend) / divisor, or -1 if that is no int64.
func scale(value, factor, addend, divisor int64) int64 {
	high, low := bits.Mul64(uint64(value), uint64(factor))
	low, carry := bits.Add64(low, uint64(addend), 0)
	if high += carry; value < 0 || high >= uint64(divisor) {
		return -1
	}
	if result, _ := bits.Div64(high, low, uint64(divisor)); result <= math.MaxInt64 {
		return int64(result)
	}
	return -1
}

// clock stamps frames. They count on from the last time that upstream gave, if it keeps time.
type clock struct {
	baseTime  time.Duration
	baseFrame int64
}

func (c *clock) stamp(t timeline, number int64, upstream time.Duration) gstbridge.Stamp {
	// One buffer's time comes with each frame that starts in it.
	if upstream != gstbridge.NoTime && upstream != c.baseTime {
		c.baseTime, c.baseFrame = upstream, number
	}
	stamp := gstbridge.Stamp{Number: number, Time: t.timeOf(number - c.baseFrame), Duration: gstbridge.NoTime}
	if end := t.timeOf(number - c.baseFrame + 1); end != gstbridge.NoTime {
		stamp.Duration = end - stamp.Time
	}
	if stamp.Time != gstbridge.NoTime {
		stamp.Time += c.baseTime
	}
	return stamp
}
