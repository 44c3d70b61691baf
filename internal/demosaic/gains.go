package demosaic

import "unsafe"

// gainLines are a strip's shading along the two rows of the grid that its rows now
// lie between. The kernel goes from one to the other.
type gainLines struct {
	// lines are for the grid's even and odd row: a pair for each colour of pixels, or
	// for samples, one for even rows and one for odd.
	lines []pixels
	held  [2]place
}

func (w *worker) prepareGains() {
	for _, g := range w.groups {
		shaded := g.sources
		if w.usesBlocks {
			shaded = g.strips
		}
		for _, s := range shaded {
			if s.gains.lines == nil {
				s.gains.lines = alignedItems[pixels](2)
			}
		}
	}
}

// shadeSamples shades the pair call.to[0], which has row y of the input.
func (w *worker) shadeSamples(s *strip, y int) {
	_, height := w.config.inputSize()
	above, below := w.gainsAround(s, mirror(y, height))
	w.call.from[0], w.call.from[1] = unsafe.Pointer(&above[y&1]), unsafe.Pointer(&below[y&1])
	w.shade(&w.call)
}

func (w *worker) shadePixels(s *strip, y int) {
	above, below := w.gainsAround(s, y)
	for c := range colour(3) {
		w.call.from[0], w.call.from[1] = unsafe.Pointer(&above[c]), unsafe.Pointer(&below[c])
		w.call.to[0] = unsafe.Pointer(&s.pixels[y&1][c])
		w.shade(&w.call)
	}
}

// gainsAround also gives the kernel row y's share of the way between them.
func (w *worker) gainsAround(s *strip, y int) (above, below *pixels) {
	row, next, way := w.tone.grid.down.at(y)
	for _, row := range [...]int{row, next} {
		if wanted := (place{w.frames, row}); s.gains.held[row&1] != wanted {
			s.gains.held[row&1] = wanted
			w.fillGains(s, row)
		}
	}
	w.share = fraction(float32(way)/(1<<gridBits), w.tone.isWide)
	w.call.from[2] = unsafe.Pointer(&w.share)
	return &s.gains.lines[row&1], &s.gains.lines[next&1]
}

func (w *worker) fillGains(s *strip, row int) {
	lines := &s.gains.lines[row&1]
	for parity := range 2 {
		plane := func(line int) []byte { return lines[line][parity*planeBytes:][:w.call.size] }
		if w.usesBlocks {
			for c := range colour(3) {
				w.fillPlane(plane(int(c)), c, s.x+parity, row)
			}
			continue
		}
		for y := range 2 {
			w.fillPlane(plane(y), w.tone.rows[y].colours[parity], s.x-margin+parity, row)
		}
	}
}

func (w *worker) fillPlane(plane []byte, c colour, x, row int) {
	if w.tone.isWide {
		fillLanes(lanesOf[uint32](plane), &w.tone.grid, c, x, row)
	} else {
		fillLanes(lanesOf[uint16](plane), &w.tone.grid, c, x, row)
	}
}

func lanesOf[Lane uint16 | uint32](plane []byte) []Lane {
	return unsafe.Slice((*Lane)(unsafe.Pointer(&plane[0])), len(plane)/int(unsafe.Sizeof(Lane(0))))
}

// fillLanes gives the gains of every other column from x, a straight run at a time.
func fillLanes[Lane uint16 | uint32](lanes []Lane, g *gainGrid, c colour, x, row int) {
	shift := gridBits + (4-unsafe.Sizeof(lanes[0]))/2*(wideGainBits-narrowGainBits)
	for len(lanes) > 0 {
		run := lanes[:min(int64(len(lanes)), 1+g.across.straightFor(x)/2)]
		gain := g.along(c, x, row)
		rise := g.along(c, x+2, row) - gain
		for i := range run {
			run[i], gain = Lane(gain>>shift), gain+rise
		}
		lanes, x = lanes[len(run):], x+2*len(run)
	}
}

// straightFor counts the pixels after one, up to the next centre of a cell.
func (a gridAxis) straightFor(pixel int) int64 {
	past := (a.start + int64(pixel)*a.step) & (1<<gridBits - 1)
	if a.step >= 0 {
		return (1<<gridBits - past) / max(1, a.step)
	}
	return past / -a.step
}
