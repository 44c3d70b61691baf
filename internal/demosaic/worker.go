package demosaic

import "unsafe"

// A worker decodes a chunk of whole rows, which memory serves best, and then
// takes one narrow strip of them after another through every stage, so that all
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
	reader  *rowReader
	layout  *formatLayout
	outputs []output
	words   []byte // a chunk of decoded rows
	rings   []ring // one for each strip
	// pixels are the colours of an even and an odd row.
	pixels *[2][3]pair
	// spare takes what a kernel would write past the end of a row.
	spare *[4][4 * planeBytes]byte
	plan
	call call
}

// plan is the stages for the tone in force.
type plan struct {
	// level is nil at half size, where interpolate does its work too.
	level, mix, narrow, pack kernel
	interpolate              [2]kernel // for even and for odd rows
	// colourColumn is where each of those has red or blue.
	colourColumn [2]int
	// A row comes out lag rows after it went in, and right once warmUp rows have.
	lag, warmUp           int
	laneBytes, stripWidth int
}

// strip is the columns in hand.
type strip struct {
	ring     *ring
	x, width int
	// The bytes of a plane: with the margins, without them, and for packing.
	ringSize, size, packSize int
	// isInside says that packing whole vectors stays within the row.
	isInside bool
	// source is where the strip starts in a row of the input, roughly.
	source uintptr
}

func newWorker(c *Converter, reader *rowReader) *worker {
	w := &worker{
		Converter: c, reader: reader, layout: &formats[c.config.Out], outputs: outputsOf(c.config.Out),
		words:  aligned(chunkRows * reader.rowBytes),
		pixels: (*[2][3]pair)(unsafe.Pointer(&aligned(6 * len(pair{}))[0])),
		spare:  new([4][4 * planeBytes]byte),
	}
	if !c.config.Half {
		w.rings = make([]ring, ceilDiv(c.width, 2*planeBytes/4-2*margin))
		rows := aligned(len(w.rings) * ringRows * len(ringRow{}))
		for s := range w.rings {
			for i := range w.rings[s] {
				w.rings[s][i] = unsafe.Pointer(&rows[(s*ringRows+i%ringRows)*len(ringRow{})])
			}
		}
	}
	return w
}

// aligned returns bytes that start on a cache line, and have one spare on each
// side for the kernels to read.
func aligned(size int) []byte {
	const line = 64
	bytes := make([]byte, size+3*line)
	return bytes[line+-uintptr(unsafe.Pointer(&bytes[0]))%line:][:size]
}

func newPlan(config Config, t *tone, tier tier) plan {
	kernels, p := tier.narrow, plan{laneBytes: 2}
	if t.isWide {
		kernels, p.laneBytes = tier.wide, 4
	}
	p.stripWidth = 2 * planeBytes / p.laneBytes
	level, halve, mix := kernels[levelLinear], kernels[halveLinear], kernels[mixCurved]
	switch {
	case t.isWide:
		level, halve, mix = wideLevel, wideHalve, wideMix
	case t.isCurvedEarly && config.isMono():
		level, halve = kernels[levelCurved], kernels[halveGrey]
	case t.isCurvedEarly:
		level, halve = kernels[levelCurved], kernels[halveCurved]
	}
	if t.hasMatrix {
		p.mix = mix
	}
	if !config.Half {
		p.level, p.stripWidth = level, p.stripWidth-2*margin
	}
	for y := range 2 {
		if colourAt(config.order(), 0, y) == green {
			p.colourColumn[y] = 1
		}
		switch column := stage(p.colourColumn[y]); {
		case config.Half:
			p.interpolate[y] = halve
		case config.isMono():
			p.interpolate[y] = kernels[spreadGrey]
		case config.Method == Bilinear:
			p.interpolate[y], p.lag, p.warmUp = kernels[bilinearEven+column], 1, 2
		default:
			p.interpolate[y], p.lag, p.warmUp = kernels[edgeEven+column], ringRows-1, 2*(ringRows-1)
		}
	}
	if t.isWide && config.Out.depth() == 8 {
		kernels, p.narrow = tier.narrow, narrowInPlace
	}
	p.pack = kernels[formats[config.Out].pack]
	return p
}

func (w *worker) convertBand(first, end int) {
	w.plan = newPlan(w.config, &w.tone, w.tier)
	shrink := w.config.shrink()
	end = roundUp(end, 2)
	for top := first - w.warmUp; top < end; top += chunkRows / shrink {
		bottom := min(top+chunkRows/shrink, end)
		for i := range (bottom - top) * shrink {
			w.reader.read(w.words[i*w.reader.rowBytes:], w.src, top*shrink+w.lag+i)
		}
		for n := range ceilDiv(w.width, w.stripWidth) {
			s := w.strip(n)
			for y := top; y < bottom; y++ {
				if w.config.Half {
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
}

func (w *worker) strip(n int) strip {
	s := strip{x: n * w.stripWidth}
	s.width = min(w.stripWidth, w.width-s.x)
	lanes := ceilDiv(s.width, 2)
	s.ringSize = roundUp((lanes+margin)*w.laneBytes, w.tier.vectorBytes)
	s.size = roundUp(lanes*w.laneBytes, w.tier.vectorBytes)
	s.packSize = roundUp(lanes*w.config.Out.depth()/4, w.tier.vectorBytes)
	s.isInside = s.x+s.packSize*8/w.config.Out.depth() <= w.width
	s.source = uintptr(unsafe.Pointer(&w.src[0])) + uintptr(w.config.In.Format.RowBytes(w.config.Crop.Left+s.x*w.config.shrink()))
	if w.rings != nil {
		s.ring = &w.rings[n]
	}
	return s
}

// decoded returns sample x of the chunk's i-th row.
func (w *worker) decoded(i, x int) unsafe.Pointer {
	return unsafe.Pointer(&w.words[i*w.reader.rowBytes+rowStart+2*x])
}

// demosaicRow feeds the chunk's i-th row to the ring, and takes out row y.
func (w *worker) demosaicRow(s *strip, y, i int) {
	c, newest := &w.call, y+w.lag
	turn := ringRows - 1 - uint(y+w.warmUp)%ringRows
	c.to[0], c.from[0] = s.ring[turn], w.decoded(i, s.x-margin)
	c.ahead[0] = s.source + uintptr(w.reader.offset(newest+chunkRows))
	c.k, c.size = &w.tone.rows[newest&1], s.ringSize
	w.level(c)

	c.from = [ringRows]unsafe.Pointer(s.ring[turn:])
	w.aimAtPixels(y, w.tone.rows[y&1].colours[w.colourColumn[y&1]])
	w.interpolate[y&1](c)
}

// halveRow makes row y from the chunk's i-th pair of rows.
func (w *worker) halveRow(s *strip, y, i int) {
	c := &w.call
	// The kernels want first the row that starts with red or blue.
	first := w.colourColumn[0]
	c.from[0], c.from[1] = w.decoded(2*i+first, 2*s.x), w.decoded(2*i+1-first, 2*s.x)
	c.ahead[0] = s.source + uintptr(w.reader.offset(2*y+chunkRows))
	c.ahead[1] = c.ahead[0] + uintptr(w.reader.stride)
	c.k, c.size = &w.tone.rows[first], s.size
	w.aimAtPixels(y, c.k.colours[0])
	w.interpolate[0](c)
}

// aimAtPixels has a kernel write the colour own, green, and the third.
func (w *worker) aimAtPixels(y int, own colour) {
	own &^= green // mono's three are the same
	row := &w.pixels[y&1]
	w.call.to[0], w.call.to[1], w.call.to[2] = unsafe.Pointer(&row[own]), unsafe.Pointer(&row[green]), unsafe.Pointer(&row[blue-own])
}

func (w *worker) finishRow(s *strip, y int) {
	c := &w.call
	if w.mix != nil || w.narrow != nil {
		c.size = s.size
		w.aimAtPixels(y, red)
		if w.mix != nil {
			w.mix(c)
		}
		if w.narrow != nil {
			w.narrow(c)
		}
	}
	if len(w.outputs) > 1 {
		y-- // chroma waits for an odd row, and starts from the one before
		if y&1 == 1 {
			return
		}
	}
	if y < w.height {
		w.packRows(s, y)
	}
}

// packRows writes the strip's part of row y, and with chroma of the next too.
func (w *worker) packRows(s *strip, y int) {
	c := &w.call
	c.size = s.packSize
	for i, colour := range w.layout.order {
		c.from[i] = unsafe.Pointer(&w.pixels[y&1][colour])
	}
	fits := s.isInside && (len(w.outputs) == 1 || y+1 < w.height)
	for i, o := range w.outputs {
		if plane := &w.planes[o.plane]; fits {
			c.to[i] = unsafe.Pointer(&plane.Data[o.offset(plane, s.x, y)])
			c.ahead[i] = uintptr(c.to[i]) + uintptr(plane.Stride<<1>>o.halved)
		} else {
			c.to[i], c.ahead[i] = unsafe.Pointer(&w.spare[i]), uintptr(unsafe.Pointer(&w.spare[i]))
		}
	}
	w.pack(c)
	if fits {
		return
	}
	for i, o := range w.outputs {
		if plane := &w.planes[o.plane]; y+o.row < w.height {
			copy(plane.Data[o.offset(plane, s.x, y):], w.spare[i][:(s.width+int(o.halved))>>o.halved*o.bytes])
		}
	}
}

// output is one of the rows that a pack kernel writes.
type output struct {
	plane, row, bytes int
	halved            uint // 1 for chroma
}

func outputsOf(format Format) []output {
	bytes := formats[format].bytes
	all := []output{{0, 0, bytes[0], 0}, {0, 1, bytes[0], 0}, {1, 0, bytes[1], 1}, {2, 0, bytes[2], 1}}
	switch {
	case bytes[1] == 0:
		return all[:1]
	case bytes[2] == 0:
		return all[:3]
	}
	return all
}

func (o output) offset(plane *Plane, x, y int) int {
	return (y+o.row)>>(o.halved&1)*plane.Stride + x>>(o.halved&1)*o.bytes
}
