package probe

import "slices"

// search is one attempt to read a source, within what is known.
type search struct {
	*source
	periods *periods
	known   Known
	// frameSize is 0 until a first pass has found it.
	frameSize int64
	// distrustsSeams is set once one has proved false, and leaves only the usual starts.
	distrustsSeams bool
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
	return s.sight(s.findStride())
}

// glance is run for the likeliest of a few strides alone, which is far quicker.
func (s *search) glance(strides []int) *sighting {
	var lags []int
	for _, stride := range strides {
		lags = append(lags, 2*stride)
	}
	if lags = s.periods.ranked(lags); len(lags) == 0 {
		return nil
	}
	// Padding makes rows alike at twice their stride too.
	stride := lags[0] / 2
	if slices.Contains(lags, stride) {
		stride /= 2
	}
	p, ok := s.findPatch(stride)
	if !ok {
		return nil
	}
	return s.sight(s.findShape(p, s.grids(p)), true)
}

// sight goes on from rows to frames.
func (s *search) sight(shape *rowShape, isSure bool) *sighting {
	if shape == nil {
		return nil
	}
	shape = s.inFirstFrame(shape)
	frames, ok := s.findFrames(shape)
	// The patch may have been a small part of the frame with edges of its own, or have run into the next.
	stride := int64(shape.stride)
	first := frames.startAround(shape.row(min(shape.rows, frames.height)/2), shape.stride)
	seen := min(frames.height, int((s.have-first)/stride))
	if ok && seen >= minHeight && (4*shape.rows < 3*seen || frames.size > 0 && !shape.isStartSure || frames.size%stride != 0) {
		s.frameSize = frames.size
		p := patch{first - first%stride, shape.stride, seen}
		if whole := s.findShape(p, s.grids(p)); whole != nil && (whole.hasSeam() || whole.cost < shape.cost+2*closeLead) {
			if whole.layout != shape.layout || whole.width != shape.width || (whole.at-shape.at)%stride != 0 {
				frames, ok = s.findFrames(whole)
			}
			shape = whole
		}
	}
	if !ok || !s.isRaw(shape) {
		return nil
	}
	if !s.distrustsSeams && !s.known.hasStart() && !shape.isStartUsual && !shape.isPadded() && s.isPictureBefore(frames.start, shape.stride) {
		s.distrustsSeams = true
		p := patch{shape.at - shape.at%stride, shape.stride, shape.rows}
		return s.sight(s.findShape(p, s.grids(p)), isSure)
	}
	found := &sighting{rowShape: shape, framing: frames, isStrideSure: isSure && (shape.isInLine || !shape.isPicture()) && s.hasLongSeam(shape) && !s.hasMiddleSeam(shape)}
	// Tables and other records have rows too.
	if (found.isTiny() && !found.isStrideSure || found.size == 0 && found.height > 16*found.width) && !s.known.hasFrame() {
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

// isPictureBefore reports whether what seems the end of a header goes on in the
// rows below. Then the seam was an upright edge of the scene.
func (s *search) isPictureBefore(start int64, stride int) bool {
	length := int(start % int64(stride))
	if length < 8 {
		return false
	}
	p := patch{at: start - int64(length), stride: stride}
	first, third, fifth := s.read(p.row(0), length), s.read(p.row(2), length), s.read(p.row(4), length)
	usual := distance(third, fifth)
	lead := min(clearEdge, noiseDistance-usual) / 2
	if s.known.hasFrame() && slices.Min(first) != slices.Max(first) {
		lead = clearEdge / 2 // frames that were described get a header only if it is plain
	}
	return distance(first, third) < usual+lead
}

// hasLongSeam tells a seam from a slanting edge, which lines up in some rows only.
func (s *search) hasLongSeam(r *rowShape) bool {
	half := r.rows / 2
	return r.hasSeam() && (r.isStartUsual ||
		min(s.seamAt(patch{r.at, r.stride, half}, r.layout), s.seamAt(patch{r.row(half), r.stride, half}, r.layout)) >= seamBar(r.rows)/2)
}

// hasMiddleSeam reports whether each row may be two.
func (s *search) hasMiddleSeam(r *rowShape) bool {
	// A width that was said leaves the rest of the row unseen, and a second one may lie there.
	row := r.layout.RowBytes(r.width)
	return r.stride%2 == 0 && s.known.Stride == 0 && s.seamAt(r.from(r.stride/2), r.layout) > max(seamBar(r.rows), r.seam*2/3) &&
		(row > r.stride*2/3 || s.known.Width > 0 && row < r.stride/2)
}

// keepBorders takes a few odd lines for part of the picture if only that gives it a likely size.
func (f *sighting) keepBorders(known Known) {
	isUsual := func(width, height int) bool { return isUsualSize(width, height) || isUsualSize(height, width) }
	if isUsual(f.width, f.height) {
		return
	}
	isRagged := f.width%4 != 0 || f.height%4 != 0
	for width := f.width; width <= f.mostWidth; width++ {
		if width > f.width+borderLines && (!f.isStale || width != f.mostWidth) {
			continue
		}
		for _, rows := range [][2]int{{0, 0}, {0, min(f.below, f.height&1)}, {0, f.below}, {f.above, 0}, {f.above, f.below}} {
			height := f.height + rows[0] + rows[1]
			isLikely := isUsual(width, height) && (width|height)&1 == 0 || isRagged && width%16 == 0 && height%8 == 0 && rows[1]%max(f.below, 1) == 0 && width <= f.width+borderLines
			if !isLikely || height > f.height+borderLines || known.Height != 0 && height != known.Height {
				continue
			}
			if height != f.height {
				f.doubt, f.otherHeight = "rows at the edge may be data, not picture", f.height
			}
			f.width, f.height, f.start = width, height, f.start-int64(rows[0]*f.stride)
			f.above, f.below = f.above-rows[0], f.below-rows[1]
			return
		}
	}
}
