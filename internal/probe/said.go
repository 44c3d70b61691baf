package probe

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"bayerunpack/unpack"
)

// This file compares readings with what was said.

func (k Known) allows(format unpack.Format) bool {
	return len(k.Formats) == 0 || slices.Contains(k.Formats, format)
}

func (k Known) allowsAny(test func(unpack.Format) bool) bool {
	return len(k.Formats) == 0 || slices.ContainsFunc(k.Formats, test)
}

func (k Known) allowsLayout(format unpack.Format) bool {
	return k.allowsAny(func(f unpack.Format) bool { return layoutOf(f) == layoutOf(format) })
}

func (k Known) allowsDeeper(format unpack.Format) bool {
	return DropsBits(format) && k.allowsAny(func(f unpack.Format) bool { return widest(f) == widest(format) && f.Depth > format.Depth })
}

// setting is a property, and its value in a reading.
type setting struct {
	name  string
	value any
}

// deniedBy returns what was said and a reading denies, but for the order and the depth of words.
func (k Known) deniedBy(r Reading) (denied []setting) {
	note := func(name string, value any, isDenied bool) {
		if isDenied {
			denied = append(denied, setting{name, value})
		}
	}
	f := r.Frame
	note("format", f.Format, !k.allowsLayout(f.Format))
	note("width", f.Width, k.Width != 0 && k.Width != f.Width)
	note("height", f.Height, k.Height != 0 && k.Height != f.Height)
	note("stride", f.Stride, k.Stride != 0 && k.Stride != f.Stride)
	note("offset", f.Offset, k.hasStart() && k.Offset != f.Offset)
	note("file-offset", r.FileOffset, k.hasStart() && k.FileOffset != r.FileOffset)
	note("frame-size", r.FrameSize, k.FrameSize != 0 && k.FrameSize != r.FrameSize)
	return denied
}

// coloursDeniedBy counts what deniedBy leaves out.
func (k Known) coloursDeniedBy(format unpack.Format) float64 {
	hasOrder := k.allowsAny(func(f unpack.Format) bool { return f.Order == format.Order })
	hasDepth := k.allowsAny(func(f unpack.Format) bool { return f.Packing == format.Packing && f.Depth == format.Depth })
	return unless(hasOrder, 1) + unless(hasDepth || !k.allowsLayout(format), 1)
}

// mends returns the properties that a reading has in place of what was said: "width=1456".
func (k Known) mends(r Reading) (mends []string) {
	denied := k.deniedBy(r)
	if !k.allows(r.Frame.Format) {
		denied = append([]setting{{"format", r.Frame.Format}}, denied...)
	}
	for _, s := range distinct(denied) {
		mends = append(mends, fmt.Sprintf("%s=%v", s.name, s.value))
	}
	return mends
}

// tieBits settles what pixels cannot: red lies in the row where it was said to, or else in
// the first; then the fewest bits win; then the format that was listed first.
func (k Known) tieBits(format unpack.Format) float64 {
	isRedFirst := func(f unpack.Format) bool { return f.Order != unpack.BGGR && f.Order != unpack.GBRG }
	wantsRedFirst := k.allowsAny(isRedFirst)
	return unless(isRedFirst(format) == wantsRedFirst, 0.1) + unless(format.Order == unpack.RGGB, 0.05) + float64(format.Depth)/1e3 + float64(slices.Index(k.Formats, format))/1e6
}

// nearest returns the format that was said and is most like another.
func (k Known) nearest(to unpack.Format) unpack.Format {
	if k.allows(to) {
		return to
	}
	return cheapest(k.Formats, 1, 0, func(f unpack.Format) float64 {
		return unless(layoutOf(f) == layoutOf(to), 100) + unless(f.Depth >= to.Depth, 20) + math.Abs(float64(f.Depth-to.Depth)) +
			unless(f.Order == to.Order, 0.5) + unless(f.Order != unpack.Mono, 0.1)
	})[0]
}

// filledFrom takes the format and the size from a frame, as far as they were left open.
func (k Known) filledFrom(f unpack.Frame) Known {
	k.Formats, k.Width, k.Height = []unpack.Format{k.nearest(f.Format)}, cmp.Or(k.Width, f.Width), cmp.Or(k.Height, f.Height)
	return k
}

// asSaid changes a reading as little as makes it keep to what was said. It may then not fit.
func (e *evidence) asSaid(r Reading, k Known) Reading {
	f, start, period := r.Frame, r.start(), e.period(r)
	f.Format, f.Width, f.Height = k.nearest(f.Format), cmp.Or(k.Width, f.Width), cmp.Or(k.Height, f.Height)
	f.Stride = cmp.Or(k.Stride, f.Stride)
	if k.hasStart() {
		start = k.start()
	}
	rows := int64(k.Offset) + int64(f.Stride)*int64(f.Height)
	isCramped := period != 0 && period < rows
	hasRoomForMore := period == 0 && k.Height > 0 && e.have-start >= 2*rows
	if isCramped || hasRoomForMore {
		period = rows
	}
	period = cmp.Or(int64(k.FrameSize), period)
	if r = e.cut(f, start, period); k.hasStart() {
		if r.Frame.Offset, r.FileOffset = k.Offset, k.FileOffset; period == 0 {
			period = int64(r.FrameSize) - k.FileOffset
		}
		r.FrameSize = int(min(period, math.MaxInt32))
	}
	return r
}
