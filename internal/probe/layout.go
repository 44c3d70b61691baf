package probe

import (
	"encoding/binary"
	"slices"
	"sync"

	"bayerunpack/unpack"
)

// layoutOf returns a format without its order, which is how this package holds a layout.
// Words come with all their bits, since their values say more of the depth than their smoothness does.
func layoutOf(format unpack.Format) unpack.Format {
	if format.Order = unpack.Mono; isWords(format) {
		format.Depth = 16
	}
	return format
}

func layoutsOf(formats []unpack.Format) (all []unpack.Format) {
	for _, format := range formats {
		all = append(all, layoutOf(format))
	}
	return distinct(all)
}

var (
	allLayouts = layoutsOf(unpack.Formats())
	byteLayout = unpack.Format{Order: unpack.Mono, Depth: 8}
)

func isWords(format unpack.Format) bool {
	return format.Packing == unpack.LittleEndian || format.Packing == unpack.BigEndian
}

// widest returns the format that shows every bit which this one ignores.
func widest(format unpack.Format) unpack.Format {
	switch {
	case isWords(format):
		format.Depth = 16
	case format.Packing == unpack.GigE:
		format.Depth = 12
	}
	return format
}

// batchSamples is a multiple of every layout's group.
const batchSamples = 200

// decoder turns strips of bytes into samples. A group is the fewest samples that fill whole bytes.
type decoder struct {
	layout                   unpack.Format
	groupSamples, groupBytes int
	converters               sync.Pool
}

var decoders = func() (all []*decoder) {
	for _, layout := range allLayouts {
		d := &decoder{layout: layout, groupSamples: 1}
		for layout.RowBytes(d.groupSamples)*batchSamples != layout.RowBytes(batchSamples)*d.groupSamples {
			d.groupSamples++
		}
		d.groupBytes = layout.RowBytes(d.groupSamples)
		all = append(all, d)
	}
	return all
}()

// decoderOf takes a valid format.
func decoderOf(format unpack.Format) *decoder {
	return decoders[slices.Index(allLayouts, layoutOf(format))]
}

// widthIn returns the most samples that a row of so many bytes holds.
func (d *decoder) widthIn(bytes int) int {
	width := min((bytes/d.groupBytes+1)*d.groupSamples, unpack.MaxSide)
	for width > 0 && d.layout.RowBytes(width) > bytes {
		width--
	}
	return width
}

// byteOf returns where the group of a row's x-th sample starts. x may be negative.
func (d *decoder) byteOf(x int) int64 {
	return int64((x - mod(x, d.groupSamples)) / d.groupSamples * d.groupBytes)
}

// strips is runs of whole groups, all of one length, one after another.
type strips struct {
	samples        []uint16
	bytes          []byte
	width, size, n int
}

func (s strips) at(i int) []uint16 { return s.samples[i*s.width:][:s.width] }

func (s strips) bytesAt(i int) []byte { return s.bytes[i*s.size:][:s.size] }

// decode returns at least width samples from so many bytes after each place.
func (d *decoder) decode(from *source, places []int64, after int64, width int) strips {
	groups := (width + d.groupSamples - 1) / d.groupSamples
	s := strips{width: groups * d.groupSamples, size: groups * d.groupBytes, n: len(places)}
	batches, batchBytes := (s.n*s.width+batchSamples-1)/batchSamples, batchSamples/d.groupSamples*d.groupBytes
	s.bytes, s.samples = make([]byte, batches*batchBytes), make([]uint16, batches*batchSamples)
	for i, at := range places {
		from.fill(s.bytesAt(i), at+after)
	}
	c := d.converter()
	defer d.converters.Put(c)
	shift := uint(16-d.layout.Depth) & 15
	// This fails only where no kernel may run. The samples then stay black.
	for i := 0; i < batches && c.Converter != nil && c.Convert(c.words[:], s.bytes[i*batchBytes:]) == nil; i++ {
		batch := (*[batchSamples]uint16)(s.samples[i*batchSamples:])
		for x := range batch {
			batch[x] = binary.LittleEndian.Uint16(c.words[2*x:]) >> shift
		}
	}
	s.samples = s.samples[:s.n*s.width]
	// Clear bytes are zeros in every layout but this one.
	for i := 0; d.layout.Packing == unpack.Comp1 && i < len(s.samples); i += d.groupSamples {
		if binary.LittleEndian.Uint64(s.bytes[i:]) == 0 {
			clear(s.samples[i:][:d.groupSamples])
		}
	}
	return s
}

type converter struct {
	*unpack.Converter
	words [2 * batchSamples]byte
}

func (d *decoder) converter() *converter {
	c, ok := d.converters.Get().(*converter)
	if !ok {
		c = new(converter)
		c.Converter, _ = unpack.NewConverter(unpack.Config{
			In:  unpack.Frame{Format: d.layout, Width: batchSamples, Height: 1},
			Out: unpack.Format{Order: unpack.Mono, Depth: 16, Packing: unpack.LittleEndian},
		})
		if c.Converter != nil {
			_ = c.SetComp1Offset(0) // which is in range
		}
	}
	return c
}
