package demosaic

import "unsafe"

// group is some strips of the picture, and those of the source that they need.
// Without scaling, one strip is both.
type group struct{ sources, strips []*strip }

// filterCall filters lines along a strip. All but where its pixels go is set once.
type filterCall struct {
	call
	taps, prefetched int
}

// lineSize is the bytes of whole turns for some lanes.
func (w *worker) lineSize(lanes int) int { return roundUp(lanes*w.laneBytes, w.tier.turnBytes) }

// groupForScaling gives each strip of the picture one of the source, unless lines are
// to be halved. Those are whole rows, of which there are few.
func (w *worker) groupForScaling() {
	sourceWidth, _ := w.config.sourceSize()
	lineWidth, widest := w.stripWidth(), len(pair{})/w.laneBytes
	if w.scaler.across[green].halvings > 0 {
		lineWidth = sourceWidth
	}
	for c := range w.lines {
		w.lines[c] = unsafe.Pointer(&aligned(w.lineSize(lineWidth))[0])
	}
	if w.scaler.across[green].halvings > 0 {
		var g group
		for x := 0; x < sourceWidth; x += w.stripWidth() {
			w.addSource(&g, x, min(w.stripWidth(), sourceWidth-x))
		}
		for x := 0; x < w.width; x += widest {
			w.addStrip(&g, x, min(widest, w.width-x), 0)
		}
		w.groups = []group{g}
		return
	}
	for x := 0; x < w.width; {
		var g group
		width := min(widest, w.width-x)
		first, end := w.scaler.sourcesOf(x, width)
		for turn := 2 * w.tier.turnBytes / w.laneBytes; end-first > w.stripWidth(); {
			width = (width - 1) / turn * turn
			first, end = w.scaler.sourcesOf(x, width)
		}
		w.addSource(&g, first, end-first)
		w.addStrip(&g, x, width, first)
		w.groups, x = append(w.groups, g), x+width
	}
}

// sourcesOf returns the columns for a strip of the picture, from a multiple of 8.
func (s *scaler) sourcesOf(x, width int) (first, end int) {
	first = s.across[green].sources
	for _, across := range s.across {
		first, end = min(first, across.tent(x).first&^7), max(end, across.tent(x+width-1).last()+1)
	}
	return first, end
}

func (w *worker) addSource(g *group, x, width int) {
	s := w.newSourceStrip(x, width)
	if w.usesBlocks {
		s.sourceSize = w.lineSize(width)
	}
	s.rows, g.sources = alignedItems[pixels](w.scaler.slots), append(g.sources, s)
	s.blends = make([]call, w.scalingCalls())
	for of := range s.blends {
		s.blends[of].size = s.sourceSize
		w.aimAtLines(s.blends[of].to[:], of, (x-g.sources[0].x)*w.laneBytes)
	}
}

// scalingCalls are those for a row: a kernel takes one colour of blocks, or all three of the demosaic's pixels.
func (w *worker) scalingCalls() int {
	if w.usesBlocks {
		return 3
	}
	return 1
}

func (w *worker) aimAtLines(pointers []unsafe.Pointer, first, offset int) {
	for i, line := range w.lines[first:] {
		pointers[i] = unsafe.Add(line, offset)
	}
}

// addStrip takes the source's column at which its lines start.
func (w *worker) addStrip(g *group, x, width, origin int) {
	s := w.newStrip(x, width)
	for of, across := range w.scaler.across[:w.scalingCalls()] {
		key := tableKey{across, x, width, origin, w.laneBytes}
		if w.scaler.tables[key] == nil {
			w.scaler.tables[key] = newTapTable(key, w.tier)
		}
		t := w.scaler.tables[key]
		f := filterCall{call: call{size: s.size}, taps: t.taps}
		if w.usesBlocks {
			f.prefetched = linePrefetches * s.size
		}
		w.aimAtLines(f.from[:], of, 0)
		f.from[tapShares], f.from[tapOffsets], f.from[tapIndexes] = t.shares, t.offsets, t.indexes
		s.filters = append(s.filters, f)
	}
	s.pixels, g.strips = (*[2]pixels)(alignedItems[pixels](2)), append(g.strips, s)
}
