package demosaic

import (
	"unsafe"

	"bayerunpack/internal/bands"
)

// A worker takes a chunk of rows at a time, and prefetches the next. It runs one
// narrow strip of the chunk after another through every stage, so that all
// between the stages stays in the first-level cache. There, a row is a plane of
// its even columns and one of its odd columns: each lane of a vector then has
// the same colour and the same work.

const chunkRows = 16

// pair is one colour of a strip's row: its even columns, then its odd ones.
type pair [2 * planeBytes]byte

// ringRow is a row of samples, and two planes for the edge method's estimates.
type ringRow [4 * planeBytes]byte

// ring has a strip's latest rows twice over, so that any turn of it is a slice.
type ring [2 * ringRows]unsafe.Pointer

type worker struct {
	*Converter
	plan
	// reader is one of readers, which are for narrow and for wide lanes.
	reader  *rowReader
	readers [2]*rowReader
	// rows are the chunk's, in the input or else in spares.
	rows   [chunkRows]unsafe.Pointer
	spares [chunkRows][]byte
	rings  []ring // one for each strip
	// pixels are the colours of an even and an odd row.
	pixels  *[2][3]pair
	outputs []output
	call    call
	next    prefetcher
	// ready is the place that the rings have been fed for.
	ready place
}

// place is a row of the n-th frame.
type place struct{ frame, row int }

func newWorker(c *Converter) (bands.Worker, error) {
	w := &worker{Converter: c, outputs: newOutputs(c.config.Out), pixels: (*[2][3]pair)(unsafe.Pointer(&aligned(6 * len(pair{}))[0]))}
	for i, gathers := range []bool{c.tier.gathers, false} {
		var err error
		if w.readers[i], err = newRowReader(c.config, gathers); err != nil {
			return nil, err
		}
	}
	for i := range w.spares {
		w.spares[i] = aligned(w.readers[0].spareBytes)
	}
	if !c.config.isHalf() {
		const narrowestStrip = 2*planeBytes/4 - 2*margin
		w.rings = make([]ring, ceilDiv(c.width, narrowestStrip))
		rows := aligned(len(w.rings) * ringRows * len(ringRow{}))
		for s := range w.rings {
			for i := range w.rings[s] {
				w.rings[s][i] = unsafe.Pointer(&rows[(s*ringRows+i%ringRows)*len(ringRow{})])
			}
		}
	}
	return w.convertBand, nil
}

// aligned returns bytes that start on a cache line, and have a line spare on each
// side for the kernels to read.
func aligned(size int) []byte {
	const line = 64
	bytes := make([]byte, size+3*line)
	return bytes[line+-uintptr(unsafe.Pointer(&bytes[0]))%line:][:size]
}

func (w *worker) convertBand(first, end int) {
	w.plan = newPlan(w.config, &w.tone, w.tier)
	w.reader = w.readers[w.laneBytes/4]
	w.call.layout = &w.reader.layout
	rows := chunkRows / w.config.block()
	end = roundUp(end, 2)
	top := first
	if w.ready != (place{w.frames, first}) {
		top -= w.warmUp
	}
	w.ready = place{w.frames, end}
	for ; top < end; top += rows {
		bottom := min(top+rows, end)
		w.readChunk(top, bottom)
		for n := range ceilDiv(w.width, w.stripWidth) {
			s := w.strip(n)
			for y := top; y < bottom; y++ {
				if w.config.isHalf() {
					w.halveRow(&s, y, y-top)
				} else {
					w.demosaicRow(&s, y, y-top)
				}
				if y >= first {
					w.finishRow(&s, y)
				}
			}
		}
	}
	w.call, w.rows = call{}, [chunkRows]unsafe.Pointer{} // let go of the caller's buffers
}

// readChunk reads what the ring must be fed for some rows of the picture.
func (w *worker) readChunk(top, bottom int) {
	shrink, r := w.config.block(), w.reader
	for i := range (bottom - top) * shrink {
		w.rows[i] = r.read(w.spares[i], w.src, top*shrink+w.lag+i)
	}
	w.next.reset()
	w.next.add(w.src, r.offset(bottom*shrink+w.lag)+r.cropBytes, r.sourceBytes, r.stride, chunkRows)
	for i, plane := range w.planes {
		rowBytes, _ := w.config.planeSize(i)
		halved := min(i, 1)
		w.next.add(plane.Data, bottom>>halved*plane.Stride, rowBytes, plane.Stride, chunkRows/shrink>>halved)
	}
}

// run calls a kernel, which prefetches some vectors at each turn of its loop.
func (w *worker) run(k kernel, vectors int) {
	w.call.ahead = w.next.take(vectors * w.call.size)
	k(&w.call)
}

// demosaicRow feeds the chunk's i-th row to the ring, and takes out row y.
func (w *worker) demosaicRow(s *strip, y, i int) {
	c, turn := &w.call, ringRows-1-uint(y+w.warmUp)%ringRows
	c.to[0], c.from[0] = s.ring[turn], unsafe.Add(w.rows[i], s.start)
	c.k, c.size = &w.tone.rows[(y+w.lag)&1], s.ringSize
	w.run(w.level, 1)
	if w.earlyCurve != nil {
		w.run(w.earlyCurve, 1)
	}
	s.fillBorders(c.to[0], w.laneBytes)

	c.from = [ringRows]unsafe.Pointer(s.ring[turn:])
	w.aimAtPixels(y, w.tone.rows[y&1].colours[w.colourColumn[y&1]])
	w.run(w.interpolate[y&1], 2)
}

// halveRow makes row y from the chunk's i-th pair of rows.
func (w *worker) halveRow(s *strip, y, i int) {
	// The kernels want first the row that starts with red or blue.
	c, first := &w.call, w.colourColumn[0]
	c.from[0], c.from[1] = unsafe.Add(w.rows[2*i+first], s.start), unsafe.Add(w.rows[2*i+1-first], s.start)
	c.k, c.size = &w.tone.rows[first], s.size
	w.aimAtPixels(y, c.k.colours[0])
	w.run(w.interpolate[0], 4)
	for _, colour := range c.to[:3] {
		s.fillBorders(colour, w.laneBytes)
	}
}

// aimAtPixels has a kernel write the colour own, green, and the third.
func (w *worker) aimAtPixels(y int, own colour) {
	if own == green { // mono, whose three are the same
		own = red
	}
	row := &w.pixels[y&1]
	w.call.to[0], w.call.to[1], w.call.to[2] = unsafe.Pointer(&row[own]), unsafe.Pointer(&row[green]), unsafe.Pointer(&row[blue-own])
}

func (w *worker) finishRow(s *strip, y int) {
	w.call.size = s.size // and interpolate has aimed at the pixels, in some order
	if w.mix != nil {
		w.aimAtPixels(y, red)
		w.mix(&w.call)
	}
	if w.lateCurve != nil {
		w.run(w.lateCurve, 3)
	}
	if w.narrow != nil {
		w.narrow(&w.call)
	}
	switch hasChroma := len(w.outputs) > 1; {
	case hasChroma && y&1 == 1:
		w.packRows(s, y-1)
	case !hasChroma && y < w.height:
		w.packRows(s, y)
	}
}
