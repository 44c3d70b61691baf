package probe

import (
	"encoding/binary"
	"math/bits"
	"slices"
	"sync"

	"bayerunpack/unpack"
)

// layoutOf returns a format without its order, which is how this package holds a layout.
func layoutOf(format unpack.Format) unpack.Format {
	format.Order = unpack.Mono
	return format
}

var layouts = sync.OnceValue(func() []unpack.Format {
	return slices.DeleteFunc(unpack.Formats(), func(f unpack.Format) bool { return f.Order != unpack.Mono })
})

var byteLayout = unpack.Format{Order: unpack.Mono, Depth: 8}

func isWords(format unpack.Format) bool {
	return format.Packing == unpack.LittleEndian || format.Packing == unpack.BigEndian
}

// widest returns the layout that shows every bit which this one ignores.
func widest(layout unpack.Format) unpack.Format {
	switch {
	case isWords(layout):
		layout.Depth = 16
	case layout.Packing == unpack.GigE:
		layout.Depth = 12
	}
	return layout
}

// groupOf returns the fewest samples that fill whole bytes, and those bytes.
func groupOf(layout unpack.Format) (samples, bytes int) {
	const whole = 200 // a multiple of every layout's group
	for samples = 1; layout.RowBytes(samples)*whole != layout.RowBytes(whole)*samples; {
		samples++
	}
	return samples, layout.RowBytes(samples)
}

// widthIn returns the most samples that a row of so many bytes holds.
func widthIn(layout unpack.Format, bytes int) int {
	samples, groupBytes := groupOf(layout)
	width := min((bytes/groupBytes+1)*samples, unpack.MaxSide)
	for width > 0 && layout.RowBytes(width) > bytes {
		width--
	}
	return width
}

// decoder turns one row at a time into samples.
type decoder struct {
	layout    unpack.Format
	width     int
	converter *unpack.Converter
	words     []byte
}

func newDecoder(layout unpack.Format, width int) *decoder {
	// This fails only for an empty row, or where no kernel may run. Such a row stays black.
	converter, _ := unpack.NewConverter(unpack.Config{
		In:  unpack.Frame{Format: layout, Width: width, Height: 1},
		Out: unpack.Format{Order: unpack.Mono, Depth: 16, Packing: unpack.LittleEndian},
	})
	return &decoder{layout, width, converter, make([]byte, 2*width)}
}

// load decodes a row for at. One that is cut short is black.
func (d *decoder) load(row []byte) {
	if d.converter == nil || d.converter.Convert(d.words, row) != nil {
		clear(d.words)
	}
}

func (d *decoder) at(x int) uint16 {
	return binary.LittleEndian.Uint16(d.words[2*x:]) >> (16 - d.layout.Depth)
}

// decode returns the samples of each row, from its byte skip on.
func (d *decoder) decode(rows [][]byte, skip int) [][]uint16 {
	decoded, all := make([][]uint16, len(rows)), make([]uint16, len(rows)*d.width)
	for y, row := range rows {
		d.load(row[min(skip, len(row)):])
		decoded[y] = all[y*d.width:][:d.width]
		samples, words, shift := decoded[y], d.words, uint(16-d.layout.Depth)&15
		for x := 0; x < len(samples) && len(words) >= 2; x, words = x+1, words[2:] {
			samples[x] = binary.LittleEndian.Uint16(words) >> shift
		}
	}
	return decoded
}

// spread returns the i-th of count places spread evenly over n.
func spread(i, count, n int) int { return int((2*int64(i) + 1) * int64(n) / (2 * int64(count))) }

// abs has no branch, which noise would defeat.
func abs(n int) int {
	sign := n >> (bits.UintSize - 1)
	return n ^ sign - sign
}
