package unpack

// worker converts bands of rows, with scratch memory of its own.
type worker struct {
	*Converter

	direct     *rowDecoder // to the output's depth
	indexes    *rowDecoder // to the input's depth, for the level tables
	pack       kernel      // nil for an output of bytes or words
	packBlocks int
	// One row each: as indexes, as words to be packed, and packed.
	indexRow, wordRow, packedRow []byte
}

func newWorker(c *Converter) *worker {
	w := &worker{Converter: c}
	w.direct = newRowDecoder(c, c.outTarget())
	w.indexes = newRowDecoder(c, target{depth: indexDepth(c.in.Format)})
	w.indexRow = make([]byte, w.indexes.dstSpan)
	if out := c.out.Format.layout(); out.groupSamples > 1 {
		w.pack, w.packBlocks = c.tier.newPacker(out), ceilDiv(c.out.Width, out.blockSamples())
		w.wordRow = make([]byte, 2*w.packBlocks*out.blockSamples()+slack)
		w.packedRow = make([]byte, w.packBlocks*out.blockBytes()+slack)
	}
	return w
}

func (c *Converter) outTarget() target {
	return target{c.out.Format.Depth, c.out.Format.Packing == BigEndian}
}

func (w *worker) convertBand(first, end int) {
	stride, rowBytes := w.out.Stride, w.out.Format.RowBytes(w.out.Width)
	// A row may spill into the rows after it, but never into another band.
	band := w.dst[:min(end*stride, len(w.dst))]
	for y := first; y < end; y++ {
		row := band[y*stride:]
		if w.pack == nil {
			w.decodeRow(row, y)
		} else {
			w.packRow(row, y)
		}
		if stride > rowBytes {
			clear(row[rowBytes:min(stride, len(row))])
		}
	}
}

func (w *worker) decodeRow(dst []byte, y int) {
	src := w.inputRow(w.src, y)
	if !w.levels.active {
		w.direct.decode(dst, src)
		return
	}
	w.indexes.decode(w.indexRow, src)
	even, odd := w.levels.forRow(w.out.Format.Order, y)
	if w.out.Format.Depth == 8 {
		w.tier.lookUpBytes(dst[:w.out.Width], w.indexRow, even, odd, src[min(w.in.Stride+w.indexes.srcStart, len(src)-1):])
	} else {
		lookUpWords(dst[:2*w.out.Width], w.indexRow, even, odd)
	}
}

func (w *worker) packRow(dst []byte, y int) {
	w.decodeRow(w.wordRow, y)
	clear(w.wordRow[2*w.out.Width:])
	if len(dst) >= len(w.packedRow) {
		w.pack(dst, w.wordRow, w.packBlocks)
		return
	}
	w.pack(w.packedRow, w.wordRow, w.packBlocks)
	copy(dst, w.packedRow[:w.out.Format.RowBytes(w.out.Width)])
}
