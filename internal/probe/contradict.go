package probe

import (
	"cmp"
	"fmt"
	"slices"

	"bayerunpack/unpack"
)

// isTrusted reports whether a sighting is good enough to deny what was said.
func (f *sighting) isTrusted() bool {
	return f != nil && f.isStrideSure && f.isPicture() && !f.texture.isDrawn && !f.isTiny()
}

func (f *sighting) isTiny() bool { return f.isNarrow() || min(f.height, f.rows) < 16 }

// isSmall is for so few pixels that a wrong reading may fit them by chance.
func (f *sighting) isSmall() bool { return f.width*f.height < 1<<13 }

// confirms reports whether a search that was told nothing saw just what was said.
// It gives the height to a frame of which only the start is at hand.
func (f *sighting) confirms(said Known, s *source) bool {
	if !f.isTrusted() || !f.isStartSure || f.start != said.start() || f.width != said.Width || len(f.rivals) > 0 || !f.allowsLayout(said.Formats) {
		return false
	}
	size := int64(said.Offset) + int64(f.stride)*int64(said.Height)
	if f.isOpen && s.have <= said.FileOffset+size && (s.length == UnknownLength || (s.length-said.FileOffset)%size == 0) {
		f.height, f.size, f.below, f.isOpen, f.otherHeight = said.Height, size, 0, false, 0
		f.doubt = seenOnlyStart
	}
	return !f.isOpen && f.height == said.Height && (f.size == 0 || f.size >= size) &&
		(said.FrameSize == 0 || int64(said.FrameSize) == cmp.Or(f.size, s.length-said.FileOffset))
}

// isShiftedTwin reports whether a sighting reads the same rows as well as another
// does, from a start of its own: le is be a byte on.
func (f *sighting) isShiftedTwin(of *sighting) bool {
	return f.isTrusted() && f.stride == of.stride && f.start != of.start && f.cost < of.cost+seamCredit && f.seam > of.seam
}

// undenied returns what was said, less what a search that was told nothing is sure is wrong.
func (s *search) undenied(f *sighting, said Known) (left Known) {
	left = said
	r, ok := s.reading(f)
	// From a byte further on, one layout may pass for another. In a small frame it may by chance.
	isAmple := !f.isSmall() || f.isStartSure && (said.Width == 0 || said.Width == f.width)
	if !f.allowsLayout(said.Formats) && (f.isStartSure || f.isStartUsual) && isAmple {
		left.Formats = inAnyLayout(said.Formats)
	}
	// A pattern may repeat across or down, but a length that fits exactly speaks for what was said.
	row := f.layout.RowBytes(said.Width)
	if row > 0 && said.Height > 0 && s.length > 0 && s.length%(int64(row)*int64(said.Height)) == 0 && left.equals(said) && !said.hasStart() {
		isAcross := row > f.stride && row%f.stride == 0 && f.colours.order == unpack.Mono
		if isDown := row == f.stride && f.size > 0 && s.length%f.size != 0 && f.start == 0; isAcross || isDown {
			return said
		}
	}
	deny := func(value *int, isWrong bool) {
		if isWrong {
			*value = 0
		}
	}
	deny(&left.Stride, said.Stride != f.stride)
	if !f.isStartSure {
		deny(&left.Width, said.Width > widthIn(f.layout, f.stride))
		return left
	}
	least := f.leastWidth
	if f.start > 0 {
		least -= borderLines // a start that is a little early takes in some padding
	}
	deny(&left.Width, said.Width < least || said.Width > max(f.mostWidth, min(f.width+borderLines, widthIn(f.layout, f.stride))))
	if moved := said.start() - f.start; said.hasStart() {
		// Whole rows may be skipped on purpose.
		isMisplaced := moved%int64(f.stride) != 0 || ok && f.doubt == "" && f.size > 0 && said.FrameSize == 0 && moved == 0 &&
			(said.FileOffset != r.FileOffset && said.FileOffset%f.size != r.FileOffset%f.size)
		if isMisplaced && (f.size == 0 || moved%f.size != 0 || moved == 0) {
			left.Offset, left.FileOffset, left.NoHeader = 0, 0, false
		} else if moved != 0 {
			return left
		}
	}
	if f.doubt == "" {
		// Fewer rows are a crop, where the frame's size is given.
		room := int(cmp.Or(f.size, s.length) / int64(f.stride))
		deny(&left.Height, said.Height < f.height && said.FrameSize == 0 || said.Height > max(f.height+f.above+f.below, min(f.height+borderLines, room)))
		deny(&left.FrameSize, f.size > 0 && int64(said.FrameSize)%f.size != 0)
	}
	return left
}

func (f *sighting) allowsLayout(formats []unpack.Format) bool {
	return len(formats) == 0 || slices.ContainsFunc(append([]*rowShape{f.rowShape}, f.rivals...), func(r *rowShape) bool {
		return slices.ContainsFunc(formats, func(format unpack.Format) bool {
			return layoutOf(format) == r.layout || isWords(format) && format.Packing == r.layout.Packing
		})
	})
}

// inAnyLayout returns all the formats that have the order of one of these.
func inAnyLayout(formats []unpack.Format) []unpack.Format {
	return slices.DeleteFunc(unpack.Formats(), func(f unpack.Format) bool {
		return !slices.ContainsFunc(formats, func(said unpack.Format) bool { return said.Order == f.Order })
	})
}

// corrected returns the format with the depth and the order that the samples insist on.
func (c colours) corrected(format unpack.Format, saidDepth int) unpack.Format {
	if isWords(format) {
		depth := findDepth(c.words, saidDepth)
		if depth.least > format.Depth && exceeds(c.words, format.Depth) || depth.isProven && depth.likely < format.Depth ||
			depth.likely > format.Depth && saidDepth != 0 && saidDepth != format.Depth {
			format.Depth = depth.likely
		}
	}
	// A grey scene looks mono through any colour filter.
	if !c.isOrderSure || c.order == unpack.Mono || c.order == format.Order || c.order == SwapColours(format).Order {
		return format
	}
	if format.Order == unpack.Mono {
		format.Order = c.order
	} else {
		format.Order = unpack.Crop{Left: 1}.Order(format.Order)
	}
	return format
}

// contradiction returns nil if the truth agrees with all that was said.
func contradiction(said Known, truth Reading) *Contradiction {
	c, f := &Contradiction{Truth: truth}, truth.Frame
	note := func(name string, value any, isWrong bool) {
		if isWrong {
			c.Wrong = append(c.Wrong, fmt.Sprintf("%s=%v", name, value))
		}
	}
	note("format", f.Format, !said.allows(f.Format))
	note("width", f.Width, said.Width != 0 && said.Width != f.Width)
	note("height", f.Height, said.Height != 0 && said.Height != f.Height)
	note("stride", f.Stride, said.Stride != 0 && said.Stride != f.Stride)
	note("offset", f.Offset, said.hasStart() && said.Offset != f.Offset)
	note("file-offset", truth.FileOffset, said.hasStart() && said.FileOffset != truth.FileOffset)
	note("frame-size", truth.FrameSize, said.FrameSize != 0 && said.FrameSize != truth.FrameSize)
	if len(c.Wrong) == 0 {
		return nil
	}
	return c
}
