package parse

import (
	"math"
	"math/bits"
	"time"

	"bayerunpack/internal/gstbridge"
	"bayerunpack/internal/probe"
)

// framing is where a dump's frames lie, in bytes and in time.
type framing struct {
	probe.Dump
	rate gstbridge.Fraction
}

func (f *framing) cut(chunk gstbridge.Chunk) gstbridge.Cut {
	// A seek in bytes may land inside a frame.
	if into := int(chunk.Position % int64(f.FrameSize)); into != 0 {
		return gstbridge.Cut{Consumed: min(f.FrameSize-into, chunk.Size)}
	}
	if chunk.Size < f.FrameSize {
		return gstbridge.Cut{}
	}
	frame := f.Frame
	return gstbridge.Cut{Offset: frame.Offset, Size: min(frame.Stride*frame.Height, f.FrameSize-frame.Offset), Consumed: f.FrameSize}
}

// timeOf returns when a frame starts, rounded down, or NoTime.
func (f *framing) timeOf(frame int64) time.Duration {
	if frame == 0 {
		return 0
	}
	return time.Duration(scale(frame, int64(f.rate.Den)*int64(time.Second), 0, int64(f.rate.Num)))
}

// convert returns the start of the frame at a position, or -1.
func (f *framing) convert(value int64, from, to gstbridge.Unit) int64 {
	frame := int64(-1)
	switch {
	case value < 0:
	case from == gstbridge.Frames:
		frame = value
	case from == gstbridge.Bytes:
		frame = value / int64(f.FrameSize)
	case from == gstbridge.Nanoseconds && (f.rate.Num > 0 || value == 0):
		// The last frame whose start, rounded down, is not after value.
		frame = scale(value, int64(f.rate.Num), max(int64(f.rate.Num)-1, 0), int64(f.rate.Den)*int64(time.Second))
	}
	switch to {
	case gstbridge.Frames:
		return frame
	case gstbridge.Bytes:
		return scale(frame, int64(f.FrameSize), 0, 1)
	case gstbridge.Nanoseconds:
		return int64(f.timeOf(frame))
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
