package dng

import (
	"math"
	"time"
)

// TimeCode is a SMPTE time code. Frames counts at the full frame rate.
type TimeCode struct {
	Hours, Minutes, Seconds, Frames int
	DropFrame                       bool
}

// nominalRate is the frames in a second of time code: 30 for 30000/1001.
func nominalRate(num, den int) int64 { return (int64(num) + int64(den) - 1) / int64(den) }

// Clock gives a stream's frames their time codes. The zero value is ready.
type Clock struct {
	num, den int
	next     int64
}

// Next returns the time code of the next frame, at num/den a second. Codes follow
// the frames' times, and so show where some were lost, but none repeats, as
// jitter would have it. A negative time is unknown.
func (c *Clock) Next(at time.Duration, num, den int) TimeCode {
	if num <= 0 || den <= 0 {
		return TimeCode{}
	}
	if num != c.num || den != c.den {
		*c = Clock{num: num, den: den}
	}
	const farthest = 1 << 53
	frame := max(c.next, int64(min(math.Round(max(0, at).Seconds()*float64(num)/float64(den)), farthest)))
	c.next = frame + 1
	return timeCodeAt(frame, num, den)
}

func timeCodeAt(frame int64, num, den int) TimeCode {
	rate := nominalRate(num, den)
	seconds, frames := frame/rate, frame%rate
	if num < den { // a time lapse keeps to the clock
		seconds = int64(float64(frame) * float64(den) / float64(num))
	}
	return TimeCode{Hours: int(seconds / 3600 % 24), Minutes: int(seconds / 60 % 60), Seconds: int(seconds % 60), Frames: int(frames)}
}

// bytes returns the code as SMPTE ST 331 lays it out, with no user bits.
func (c TimeCode) bytes(num, den int) [8]byte {
	const dropFrameFlag, secondOfPairFlag = 0x40, 0x80
	decimal := func(n int) byte { return byte(n/10<<4 | n%10) }
	// The digits stop at 39, so ST 12-1 counts pairs of frames above 30 a second.
	// Above 60, which it does not cover, we count larger groups.
	rate := nominalRate(num, den)
	group := int((rate + 29) / 30)
	code := [8]byte{decimal(c.Frames / group), decimal(c.Seconds), decimal(c.Minutes), decimal(c.Hours % 24)}
	if c.DropFrame {
		code[0] |= dropFrameFlag
	}
	switch isSecondOfPair := group == 2 && c.Frames%2 == 1; {
	case isSecondOfPair && rate == 50:
		code[3] |= secondOfPairFlag
	case isSecondOfPair:
		code[1] |= secondOfPairFlag
	}
	return code
}
