package demosaic

import (
	"unsafe"

	"bayerunpack/unpack"
)

const (
	// margin is the samples that a strip has beyond each end. The edge method
	// reaches 7 away, and an odd width is rounded up.
	margin = 8
	// Kernels may read this many bytes before a row's first sample, and after its last.
	slackBefore, slackAfter = 64, 384
)

// reading is a way for kernels to take samples from a row.
type reading int

const (
	fromWords  reading = iota // left-aligned
	fromLayout                // any rowLayout
	fromRAW12                 // from the start of a group
	readingCount
)

// rowReader finds the cropped input's rows, in a layout that the kernels read.
// That is left-aligned words, which unpack decodes, unless it is the input's own.
type rowReader struct {
	unpacker *unpack.Converter // nil for the input's own layout
	layout   rowLayout
	reading  reading
	fetch    func(to, from []byte) // as the tier's
	height   int
	// In the input's bytes: the first row, the step to the next, and the start and
	// the size of what the crop leaves of each.
	first, stride, cropBytes, sourceBytes int
	// spareBytes is the size of a buffer for read.
	spareBytes int
}

// newRowReader gives words for an empty tier.
func newRowReader(config Config, tier tier) (*rowReader, error) {
	in, row := config.samples().Output(), config.samples()
	r := &rowReader{
		height: in.Height, first: config.In.Offset + config.Crop.Top*config.In.Stride, stride: config.In.Stride,
		spareBytes: slackBefore + roundUp(2*in.Width, 64) + slackAfter,
	}
	format := config.In.Format
	own, isKnown := newRowLayout(format, config.Crop.Left)
	r.cropBytes = format.RowBytes(config.Crop.Left - own.skip)
	r.sourceBytes = format.RowBytes(own.skip + in.Width)
	switch {
	case format.Packing == unpack.CSI2 && format.Depth == 12 && own.skip == 0:
		r.reading = fromRAW12
	case format.Depth < 16:
		r.reading = fromLayout
	}
	if isKnown && tier.first[r.reading] != nil {
		r.layout, r.fetch = own, tier.fetch
		return r, nil
	}
	r.layout, _ = newRowLayout(row.Out, 0)
	r.reading = fromWords
	row.In.Height, row.In.Offset, row.Crop.Top, row.Crop.Bottom = 1, 0, 0, 0
	row.Out.Order, row.OutStride, row.Threads = row.Crop.Order(format.Order), r.spareBytes-slackBefore, 1
	var err error
	if r.unpacker, err = unpack.NewConverter(row); err != nil {
		return nil, err
	}
	return r, r.unpacker.SetComp1Offset(config.Comp1Offset)
}

// read returns the start of row y, which may lie outside the frame. It is in src
// or in spare, and has slack round it.
func (r *rowReader) read(spare, src []byte, y int) unsafe.Pointer {
	switch start := r.offset(y) + r.cropBytes; {
	case r.unpacker != nil:
		if err := r.unpacker.Convert(spare[slackBefore:], src[r.offset(y):]); err != nil {
			panic(err) // Convert has checked the sizes
		}
	case r.fetch != nil:
		r.fetch(spare[slackBefore:], src[start:][:r.sourceBytes])
	case start >= slackBefore && len(src)-start >= r.sourceBytes+slackAfter:
		return unsafe.Pointer(&src[start])
	default:
		copy(spare[slackBefore:], src[start:][:r.sourceBytes])
	}
	return unsafe.Pointer(&spare[slackBefore])
}

func (r *rowReader) offset(y int) int { return r.first + mirror(y, r.height)*r.stride }

// mirror reflects i about 0 and size-1, until it lies between them. That extends
// a frame without breaking its pattern of colours.
func mirror(i, size int) int {
	for i = max(i, -i); i >= size; i = max(i, -i) {
		i = 2*(size-1) - i
	}
	return i
}

// rowLayout lets kernels gather samples from the commonest layouts as they are,
// which is much faster than a pass through unpack.
//
// Two bytes make a word for each sample, which is word&keep | word*factor&moved.
type rowLayout struct {
	// The even and the odd columns' bytes and factors, for a vector of 64 bytes.
	bytes   [2][64]byte
	factors [2][32]uint16
	// eightBytes picks four even and then four odd columns from 16 bytes.
	eightBytes  [16]byte
	keep, moved uint16
	// moving has the bits that end in moved, for eight even and eight odd columns.
	moving [2][8]uint16
	// eightStep is the bytes in eight samples, and skip the samples before the
	// first in its group.
	eightStep, skip int
}

func newRowLayout(format unpack.Format, left int) (l rowLayout, isKnown bool) {
	var locate func(x int) (high, low, shift int)
	switch lowBits := format.Depth - 8; {
	case format.Packing == unpack.Byte:
		l.keep = 0xff00
		locate = func(x int) (_, _, _ int) { return x, x, 0 }
	case format.Packing == unpack.LittleEndian:
		l.moved = 0xffff
		locate = func(x int) (_, _, _ int) { return 2*x + 1, 2 * x, 8 - lowBits }
	case format.Packing == unpack.CSI2 && format.Depth <= 12:
		group := 8 / lowBits
		l.keep, l.moved, l.skip = 0xff00, 0xff<<(8-lowBits)&0xff, left%group
		locate = func(x int) (_, _, _ int) {
			return x + x/group, x/group*(group+1) + group, 8 - lowBits*(x%group+1)
		}
	default:
		return l, false
	}
	l.eightStep = format.RowBytes(8)
	for x := range 64 {
		high, low, shift := locate(l.skip + x)
		l.bytes[x%2][x&^1], l.bytes[x%2][x|1], l.factors[x%2][x/2] = byte(low), byte(high), 1<<shift
		l.moving[x%2][x/2%8] = l.moved >> shift
	}
	copy(l.eightBytes[:8], l.bytes[0][:])
	copy(l.eightBytes[8:], l.bytes[1][:])
	return l, true
}
