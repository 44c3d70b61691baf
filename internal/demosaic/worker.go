package demosaic

import "unsafe"

// A worker takes a chunk of rows at a time, and prefetches the next. It runs one
// narrow strip of the chunk after another through every stage, so that all
// between the stages stays in the first-level cache. There, a row is a plane of
// its even columns and one of its odd columns: each lane of a vector then has
// the same colour and the same work.

const chunkRows = 16

type worker struct {
	*Converter
	// workspace is one of workspaces, which are for narrow and for wide lanes.
	*workspace
	workspaces [2]workspace
	// rows are the chunk's, in the input or else in spares.
	rows    [chunkRows]unsafe.Pointer
	spares  [chunkRows][]byte
	outputs []output
	call    call
	next    prefetcher
	// ready is the place that the strips have been fed for, and fed the source's next row.
	ready place
	fed   int
	// share is where the shading kernel finds it.
	share uint32
}

// workspace is what depends on the width of lanes.
type workspace struct {
	reader *rowReader
	groups []group
	// lines have a group's row of each colour, once it has been filtered down.
	lines [3]unsafe.Pointer
}

// place is a row of the n-th frame.
type place struct{ frame, row int }

func newWorker(c *Converter) (*worker, error) {
	w := &worker{Converter: c, outputs: newOutputs(c.config.Out)}
	for i, reads := range []tier{c.tier, {}} {
		var err error
		if w.workspaces[i].reader, err = newRowReader(c.config, reads); err != nil {
			return nil, err
		}
	}
	for i := range w.spares {
		w.spares[i] = aligned(w.workspaces[0].reader.spareBytes)
	}
	return w, nil
}

// prepare makes what the plan needs, unless an earlier one did.
func (w *worker) prepare() {
	w.workspace = &w.workspaces[w.laneBytes/4]
	w.call.layout = &w.reader.layout
	switch {
	case w.groups != nil:
	case w.scaler != nil:
		w.groupForScaling()
	default:
		shared := (*[2]pixels)(alignedItems[pixels](2))
		for x := 0; x < w.width; x += w.stripWidth() {
			s := w.newSourceStrip(x, min(w.stripWidth(), w.width-x))
			s.pixels, w.groups = shared, append(w.groups, group{sources: []*strip{s}, strips: []*strip{s}})
		}
	}
	if w.shade != nil {
		w.prepareGains()
	}
}

func (w *worker) convertBand(first, end int) {
	end = roundUp(end, 2)
	if w.ready != (place{w.frames, first}) {
		w.fed = first - w.warmUp
		if w.scaler != nil {
			w.fed = int(w.scaler.rows[first].first) - w.warmUp
		}
	}
	if w.scaler != nil {
		w.scaleBand(first, end)
	} else {
		w.copyBand(first, end)
	}
	w.ready = place{w.frames, end}
	w.call, w.rows = call{layout: w.call.layout}, [chunkRows]unsafe.Pointer{} // let go of the caller's buffers
}

// copyBand is for a picture of the source's size.
func (w *worker) copyBand(first, end int) {
	for w.fed < end {
		top := w.fed
		w.readChunk(end)
		w.prefetchPicture(w.fed, w.fed-top)
		for _, g := range w.groups {
			s := g.strips[0]
			for y := top; y < w.fed; y++ {
				w.sourceRow(s, y, y-top, &s.pixels[y&1])
				if y >= first {
					w.finishRow(s, y)
				}
			}
		}
	}
}

// readChunk reads what the strips must be fed for the source's next rows, before end.
func (w *worker) readChunk(end int) {
	block, r := w.config.block(), w.reader
	rows := min(chunkRows/block, end-w.fed)
	for i := range rows * block {
		w.rows[i] = r.read(w.spares[i], w.src, w.fed*block+w.lag+i)
	}
	w.fed += rows
	w.next.reset()
	w.next.add(w.src, r.offset(w.fed*block+w.lag)+r.cropBytes, r.sourceBytes, r.stride, chunkRows)
}

func (w *worker) prefetchPicture(top, rows int) {
	for i, plane := range w.planes {
		rowBytes, _ := w.config.planeSize(i)
		halved := min(i, 1)
		w.next.add(plane.Data, top>>halved*plane.Stride, rowBytes, plane.Stride, max(1, rows>>halved))
	}
}

// run calls a kernel, which prefetches some vectors at each turn of its loop.
func (w *worker) run(k kernel, vectors int) {
	w.call.ahead = w.next.take(vectors * w.call.size)
	k(&w.call)
}

// sourceRow takes the chunk's i-th row of the source, and makes row y.
func (w *worker) sourceRow(s *strip, y, i int, to *pixels) {
	if w.usesBlocks {
		w.blockRow(s, i, to)
		return
	}
	c, turn := &w.call, ringRows-1-uint(y+w.warmUp)%ringRows
	c.to[0], c.from[0] = s.ring[turn], unsafe.Add(w.rows[i], s.start)
	c.k, c.size = &w.tone.rows[(y+w.lag)&1], s.ringSize
	w.run(w.level, 1)
	if w.lookUp != nil {
		w.lookUpPair(c.k.colours[0], c.k.colours[1])
	}
	if w.shade != nil {
		w.shadeSamples(s, y+w.lag)
	}
	if w.earlyCurve != nil {
		if w.toPieces != nil {
			w.toPieces(c)
		}
		c.from[0] = unsafe.Pointer(w.tone.wide.pieces)
		w.run(w.earlyCurve, 1)
	}
	s.fillBorders(c.to[0], w.laneBytes)

	c.from = [ringRows]unsafe.Pointer(s.ring[turn:])
	w.aimAt(to, w.tone.rows[y&1].colours[w.colourColumn[y&1]])
	w.run(w.interpolate[y&1], 2)
}

func (w *worker) blockRow(s *strip, i int, to *pixels) {
	// The kernels want first the row that starts with red or blue.
	c, first := &w.call, w.colourColumn[0]
	c.from[0], c.from[1] = unsafe.Add(w.rows[2*i+first], s.start), unsafe.Add(w.rows[2*i+1-first], s.start)
	c.k, c.size = &w.tone.rows[first], s.sourceSize
	w.aimAt(to, c.k.colours[0])
	if w.scaler != nil {
		w.run(w.level, linePrefetches)
	} else {
		w.run(w.level, 4)
	}
	for of := range colour(3) {
		c.to[0] = unsafe.Pointer(&to[of])
		if w.lookUp != nil {
			w.lookUpPair(of, of)
		}
		s.fillBorders(c.to[0], w.laneBytes)
	}
}

func (w *worker) lookUpPair(even, odd colour) {
	tables := &w.tone.wide.tables
	w.call.from[0], w.call.from[1] = unsafe.Pointer(&tables[even][0]), unsafe.Pointer(&tables[odd][0])
	w.run(w.lookUp, 1)
}

// aimAt has a kernel write the colour own, green, and the third.
func (w *worker) aimAt(row *pixels, own colour) {
	if own == green { // mono, whose three are the same
		own = red
	}
	w.call.to[0], w.call.to[1], w.call.to[2] = unsafe.Pointer(&row[own]), unsafe.Pointer(&row[green]), unsafe.Pointer(&row[blue-own])
}

// finishRow takes the strip's pixels of row y to the picture.
func (w *worker) finishRow(s *strip, y int) {
	c := &w.call
	c.k, c.size = &w.tone.rows[0], s.size
	if w.shade != nil && w.usesBlocks {
		w.shadePixels(s, y)
	}
	for of := 0; w.toPieces != nil && w.lateCurve != nil && of < 3; of++ {
		c.to[0] = unsafe.Pointer(&s.pixels[y&1][of])
		w.toPieces(c)
	}
	w.aimAt(&s.pixels[y&1], red)
	if w.mix != nil {
		w.mix(c)
	}
	if w.lateCurve != nil {
		c.from[0] = unsafe.Pointer(w.tone.wide.pieces)
		w.run(w.lateCurve, 3)
	}
	if w.narrow != nil {
		w.narrow(c)
	}
	c.size = s.packSize
	if w.lateMix != nil {
		w.lateMix(c)
	}
	switch hasChroma := len(w.outputs) > 1; {
	case hasChroma && y&1 == 1:
		w.packRows(s, y-1)
	case !hasChroma && y < w.height:
		w.packRows(s, y)
	}
}
