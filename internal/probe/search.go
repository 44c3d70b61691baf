package probe

// search is one attempt to read a source, within what is known.
type search struct {
	*source
	periods *periods
	known   Known
	// frameSize is 0 until a first pass has found it.
	frameSize int64
}

// sighting is what a search saw.
type sighting struct {
	*rowShape
	framing
	isStrideSure bool
	colours      colours
}

// run returns nil if it sees no picture.
func (s *search) run() *sighting {
	shape, isSure := s.findStride()
	if shape == nil {
		return nil
	}
	shape = s.inFirstFrame(shape)
	frames, ok := s.findFrames(shape)
	// The patch may have been a small part of the frame with edges of its own, or have run into the next.
	stride := int64(shape.stride)
	seen := min(frames.height, int((s.have-frames.start)/stride))
	if ok && seen >= minHeight && (4*shape.rows < 3*seen || frames.size > 0 && !shape.isStartSure || frames.size%stride != 0) {
		s.frameSize = frames.size
		p := patch{frames.start - frames.start%stride, shape.stride, seen}
		if whole := s.findShape(p, s.grids(p)); whole != nil {
			if whole.layout != shape.layout || whole.width != shape.width || (whole.at-shape.at)%stride != 0 {
				frames, ok = s.findFrames(whole)
			}
			shape = whole
		}
	}
	if !ok || !s.isRaw(shape) {
		return nil
	}
	found := &sighting{rowShape: shape, framing: frames, isStrideSure: isSure && s.hasLongSeam(shape)}
	// Text and tables have lines too.
	if found.isTiny() && !found.isStrideSure && !s.known.hasFrame() {
		return nil
	}
	found.keepBorders(s.known)
	found.colours = s.findColours(found)
	return found
}

// inFirstFrame shortens a patch that has run on into a frame whose rows start elsewhere.
func (s *search) inFirstFrame(shape *rowShape) *rowShape {
	for rows := shape.rows / 2; rows >= 4*minHeight && rows > shape.rows/16 && !shape.isStartSure; rows /= 2 {
		if s.seamAt(patch{shape.at, shape.stride, rows / 2}, shape.layout) >= shape.seam/2 {
			break
		}
		top := patch{shape.at - shape.at%int64(shape.stride), shape.stride, rows}
		if other := s.findShape(top, s.grids(top)); other != nil && other.seam >= max(shape.seam*0.7, seamBar(rows)) {
			shape = other
		}
	}
	return shape
}

// hasLongSeam tells a seam from a slanting edge, which lines up in some rows only.
func (s *search) hasLongSeam(r *rowShape) bool {
	half := r.rows / 2
	return r.hasSeam() && (r.isStartUsual ||
		min(s.seamAt(patch{r.at, r.stride, half}, r.layout), s.seamAt(patch{r.row(half), r.stride, half}, r.layout)) >= seamBar(r.rows)/2)
}

// keepBorders takes a few alien lines for part of the picture if only that gives it a usual size.
func (f *sighting) keepBorders(known Known) {
	if isUsualSize(f.width, f.height) || isUsualSize(f.height, f.width) {
		return
	}
	for width := f.width; width <= f.mostWidth; width++ {
		if width > f.width+borderLines && !(f.isStale && width == f.mostWidth) {
			continue
		}
		for _, rows := range [][2]int{{0, 0}, {0, f.below}, {f.above, 0}, {f.above, f.below}} {
			height := f.height + rows[0] + rows[1]
			if height <= f.height+borderLines && (known.Height == 0 || height == known.Height) &&
				(isUsualSize(width, height) || isUsualSize(height, width)) {
				if height != f.height {
					f.doubt, f.otherHeight = "rows at the edge may be data, not picture", f.height
				}
				f.width, f.height, f.start = width, height, f.start-int64(rows[0]*f.stride)
				f.above, f.below = f.above-rows[0], f.below-rows[1]
				return
			}
		}
	}
}
