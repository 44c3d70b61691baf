package probe

import (
	"cmp"
	"math"
	"slices"

	"bayerunpack/unpack"
)

// reading puts a sighting in the terms of rawbayerparse's properties.
func (s *search) reading(f *sighting) (r Reading, ok bool) {
	r.Frame = unpack.Frame{Format: f.colours.format(f.layout, s.known.Formats), Width: f.width, Height: f.height, Stride: f.stride}
	rows := int64(f.stride)*int64(f.height-1) + int64(rowBytes(r.Frame))
	start, size := f.start, f.size
	if size > 0 && s.length > 0 && s.length%size == 0 && !s.known.hasStart() {
		start %= size // the first frames may be black
	}
	switch {
	case s.known.hasStart():
		r.FileOffset = s.known.FileOffset
	case size == 0:
	case s.length > 0 && s.length%size <= start && start-s.length%size+rows <= size:
		r.FileOffset = s.length % size
	case start+rows > size:
		r.FileOffset = start
	}
	if size == 0 {
		size = s.length - r.FileOffset
	}
	if size > math.MaxInt32 || start-r.FileOffset+rows > size || s.length != UnknownLength && r.FileOffset+size > s.length {
		return r, false
	}
	r.Frame.Offset, r.FrameSize = int(start-r.FileOffset), int(size)
	return r, r.Frame.Validate() == nil
}

func (s *source) answer(r Reading, known Known) Answer {
	a := Answer{Reading: r}
	if s.length != UnknownLength {
		a.Frames, a.CutOff = (s.length-r.FileOffset)/int64(r.FrameSize), (s.length-r.FileOffset)%int64(r.FrameSize)
	}
	a.ColoursOpen = r.Frame.Format.Order != unpack.Mono && known.allows(SwapColours(r.Frame.Format))
	return a
}

// judge returns the answer with all its doubts and alternatives.
func (s *search) judge(f *sighting) (Answer, bool) {
	r, ok := s.reading(f)
	if !ok {
		return Answer{}, false
	}
	a := s.answer(r, s.known)
	a.Clear = f.isStrideSure || f.isPicture() && f.isStartUsual && !f.texture.isDrawn
	doubt := func(isDoubt bool, why string, others ...sighting) {
		if isDoubt && !slices.Contains(a.Doubts, why) {
			a.Doubts = append(a.Doubts, why)
		}
		for _, other := range others {
			if r, ok := s.reading(&other); isDoubt && ok && r != a.Reading && !slices.Contains(a.Alternatives, r) {
				a.Alternatives = append(a.Alternatives, r)
			}
		}
	}
	with := func(change func(*sighting)) sighting {
		other, shape := *f, *f.rowShape
		other.rowShape = &shape
		change(&other)
		return other
	}
	doubt(!f.isPicture(), "the picture is nearly flat")
	doubt(f.isTiny() || f.isSmall() && r.FrameSize != f.stride*f.height, "the picture is too small to be sure of")
	doubt(f.texture.isDrawn, "the picture is mostly without noise or detail")
	// A length that is exactly frames of a usual size, or of the one said, is no chance.
	isExact := f.start == 0 && a.Frames > 0 && a.CutOff == 0 && r.FrameSize == f.stride*f.height && slices.Contains(usual(r.Frame), f.stride) &&
		(isUsualSize(f.width, f.height) || s.known.Width > 0 && s.known.Height > 0)
	doubt(!f.isStrideSure && !isExact && s.known.Stride == 0, "the rows hardly show where they end")
	doubt(!f.isStartSure && !isExact, "the rows hardly show where they start")
	for _, rival := range f.rivals {
		doubt(rival.at == f.at || rival.score() < f.score()+seamCredit || rival.cost < f.cost-seamCredit/2, "another layout fits as well", with(func(o *sighting) {
			o.start += rival.shift(f.at)
			o.rowShape = rival
			o.colours = s.findColours(o)
		}))
	}
	doubt(f.leastWidth != f.mostWidth, "columns at the right may be padding or picture",
		with(func(o *sighting) { o.width = max(f.leastWidth, minWidth) }), with(func(o *sighting) { o.width = f.mostWidth }))
	doubt(f.doubt != "", f.doubt, with(func(o *sighting) {
		if o.height = cmp.Or(f.otherHeight, f.height); o.height > f.height {
			o.size = 0
		} else if o.height < f.height*7/8 {
			o.size = int64(o.height) * int64(f.stride)
		}
	}))
	above := f.above
	if f.start%int64(f.stride) != 0 && above > borderLines {
		above = 0 // so long a header, and not whole rows, is no part of the picture
	}
	doubt(above+f.below > 0 && f.below <= f.height, "rows that look like padding or data were left out", with(func(o *sighting) {
		o.start, o.height = f.start-int64(above*f.stride), cmp.Or(s.known.Height, f.height+above+f.below)
	}))
	doubt(r.FileOffset > 0 && !s.known.hasStart() && s.known.FrameSize == 0 && r.FrameSize%f.stride != 0 && r.FrameSize%pageSize != 0,
		"a longer header would fit shorter frames as well")
	// In 16comp1 even noise is smooth.
	doubt(f.layout.Packing == unpack.Comp1 && !s.known.hasStart() && r.FrameSize-r.Frame.Offset >= f.stride*(f.height+1), "the spare rows may be a header")
	doubt(a.CutOff > 0 && (s.known.Height == 0 || s.known.FrameSize == 0 && r.FrameSize != s.known.Offset+f.stride*f.height), "the file does not end with a whole frame")
	s.judgeColours(f, r.Frame.Format, func(why string, other unpack.Format) {
		doubt(true, why)
		r.Frame.Format = other
		a.Alternatives = append(a.Alternatives, r)
	})
	a.Certain = len(a.Doubts) == 0
	return a, true
}

// judgeColours calls doubt for each other order or depth that is allowed and may be true.
func (s *search) judgeColours(f *sighting, format unpack.Format, doubt func(why string, other unpack.Format)) {
	c := f.colours
	for _, order := range []unpack.Order{unpack.RGGB, unpack.GRBG, unpack.Mono} {
		other := format
		if other.Order = order; !s.known.allows(other) {
			other = SwapColours(other)
		}
		isOpen := !c.isOrderSure || c.order == unpack.Mono && format.Order != unpack.Mono
		if isOpen && other != format && other != SwapColours(format) && s.known.allows(other) {
			doubt("the colours hardly show the order", other)
		}
	}
	for depth := c.depth.least; isWords(format) && !c.depth.isSure && depth <= 16; depth += 2 {
		other := format
		if other.Depth = depth; other != format && s.known.allows(other) {
			doubt("the samples do not fill their range, so they may be darker ones of more bits", other)
		}
	}
}
