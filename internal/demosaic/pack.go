package demosaic

import "unsafe"

// output is one of the rows that a pack kernel writes.
type output struct {
	plane, row, bytes int
	halved            uint // 1 for chroma
	// paired is 1 where each two pixels share their bytes.
	paired uint
	// spare stands in where the kernel would write past the picture's edge.
	spare []byte
}

func newOutputs(format Format) (outputs []output) {
	for plane, bytes := range formats[format].bytes {
		o := output{plane: plane, bytes: bytes, halved: uint(min(plane, 1))}
		if o.paired = o.halved; format.isPacked422() {
			o.paired, o.bytes = 1, 2*bytes
		}
		switch {
		case plane == 0 && format.hasChromaPlane():
			outputs = append(outputs, o, output{row: 1, bytes: bytes})
		case bytes > 0:
			outputs = append(outputs, o)
		}
	}
	for i := range outputs {
		outputs[i].spare = aligned(4 * planeBytes)
	}
	return outputs
}

// size returns the bytes for some pixels of a row.
func (o *output) size(pixels int) int { return (pixels + int(o.paired)) >> (o.paired & 1) * o.bytes }

func (o *output) offset(plane *Plane, x, y int) int {
	return (y+o.row)>>(o.halved&1)*plane.Stride + o.size(x)
}

// packRows writes the strip's part of row y, and with chroma of the next too.
// What it writes past the strip, the next strip writes again.
func (w *worker) packRows(s *strip, y int) {
	c := &w.call
	for i, colour := range &formats[w.config.Out].order {
		c.from[i] = unsafe.Pointer(&s.pixels[y&1][colour])
	}
	fits := s.isInside && (len(w.outputs) == 1 || y+1 < w.height)
	for i := range w.outputs {
		o := &w.outputs[i]
		c.to[i] = unsafe.Pointer(&o.spare[0])
		if plane := &w.planes[o.plane]; fits {
			c.to[i] = unsafe.Pointer(&plane.Data[o.offset(plane, s.x, y)])
		}
	}
	w.run(w.pack, 1)
	if fits {
		return
	}
	for i := range w.outputs {
		if o := &w.outputs[i]; y+o.row < w.height {
			plane := &w.planes[o.plane]
			copy(plane.Data[o.offset(plane, s.x, y):], o.spare[:o.size(s.width)])
		}
	}
}
