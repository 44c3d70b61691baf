package probe

import (
	"slices"

	"bayerunpack/unpack"
)

// colours is what a frame's samples say of their order and depth.
type colours struct {
	order       unpack.Order
	isOrderSure bool
	// For words only.
	depth wordDepth
	words [][]uint16
}

func (s *search) findColours(f *sighting) colours {
	const mostBands, bandRows, mostSamples = 48, 9, 1 << 20
	layout := f.layout
	first := f.startAround(f.row(min(f.rows, f.height)/2), f.stride)
	rows := min(f.height, int((s.have-first)/int64(f.stride)))
	// Rows of sensor data may lie within the height.
	margin := min(rows/16, 16) &^ 1
	rows -= 2 * margin
	height := min(bandRows, rows)
	count := min(mostBands, rows/max(height-1, 1), max(mostSamples/bandRows/f.width, 16))
	d := newDecoder(layout, f.width)
	var bands [][][]uint16
	for i := range count {
		var band [][]byte
		top := margin + spread(i, count, rows-height+1)&^1
		s.eachRow(first+int64(top)*int64(f.stride), f.stride, height, func(row []byte) { band = append(band, slices.Clone(row)) })
		bands = append(bands, d.decode(band, 0))
	}
	var c colours
	c.order, c.isOrderSure = findOrder(bands)
	if isWords(layout) {
		c.words = slices.Concat(bands...)
		c.depth = findDepth(c.words, 0)
	}
	return c
}

// format returns the one of the allowed formats that suits a layout and its
// colours best. With none allowed it takes any.
func (c colours) format(layout unpack.Format, allowed []unpack.Format) unpack.Format {
	want := layout
	if want.Order = c.order; isWords(layout) {
		want.Depth = c.depth.likely
	}
	misfit := func(f unpack.Format) (misfit int) {
		switch {
		case f.Packing != want.Packing || !isWords(f) && f.Depth != want.Depth:
			misfit = 1000
		case f.Depth < want.Depth && f.Depth < c.depth.least:
			misfit = 100 - f.Depth
		default:
			misfit = abs(f.Depth - want.Depth)
		}
		switch misfit *= 4; f.Order {
		case want.Order:
			return misfit
		case SwapColours(want).Order:
			return misfit + 1
		case unpack.RGGB:
			return misfit + 2
		}
		return misfit + 3
	}
	if len(allowed) == 0 {
		return want
	}
	return slices.MinFunc(allowed, func(a, b unpack.Format) int { return misfit(a) - misfit(b) })
}
