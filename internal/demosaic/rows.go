package demosaic

import (
	"encoding/binary"

	"bayerunpack/unpack"
)

const (
	// margin is the samples that a row has beyond each end. The edge method
	// reaches 7 away, and an odd width is rounded up.
	margin = 8
	// rowStart is the bytes before a row's first sample: a cache line.
	rowStart = 64
	// rowSlack lets unpack's kernels and ours overrun a row's end.
	rowSlack = 320
)

// rowReader decodes the cropped input to left-aligned words. It mirrors the
// frame at its borders, which keeps the pattern of colours.
type rowReader struct {
	unpacker      *unpack.Converter
	width, height int
	first, stride int // in the input's bytes
	// rowBytes is the size of a buffer for read.
	rowBytes int
}

func newRowReader(config Config) (*rowReader, error) {
	in, row := config.samples().Output(), config.samples()
	r := &rowReader{
		width: in.Width, height: in.Height,
		first: config.In.Offset + config.Crop.Top*config.In.Stride, stride: config.In.Stride,
		rowBytes: rowStart + roundUp(2*in.Width, 64) + rowSlack,
	}
	row.In.Height, row.In.Offset, row.Crop.Top, row.Crop.Bottom = 1, 0, 0, 0
	row.Out.Order, row.OutStride, row.Threads = row.Crop.Order(row.In.Format.Order), r.rowBytes-rowStart, 1
	var err error
	if r.unpacker, err = unpack.NewConverter(row); err != nil {
		return nil, err
	}
	return r, r.unpacker.SetComp1Offset(config.Comp1Offset)
}

// read decodes row y, which may lie outside the frame. Sample x goes to
// row[rowStart+2*x:].
func (r *rowReader) read(row, src []byte, y int) {
	if err := r.unpacker.Convert(row[rowStart:], src[r.offset(y):]); err != nil {
		panic(err) // Convert has checked the sizes
	}
	for i := 1; i <= margin; i++ {
		left, right := -i, r.width-1+i
		putSample(row, left, sampleAt(row, mirror(left, r.width)))
		putSample(row, right, sampleAt(row, mirror(right, r.width)))
	}
}

func (r *rowReader) offset(y int) int { return r.first + mirror(y, r.height)*r.stride }

func sampleAt(row []byte, x int) uint16 { return binary.LittleEndian.Uint16(row[rowStart+2*x:]) }

func putSample(row []byte, x int, sample uint16) {
	binary.LittleEndian.PutUint16(row[rowStart+2*x:], sample)
}

// mirror reflects i about 0 and size-1, until it lies between them.
func mirror(i, size int) int {
	for i = max(i, -i); i >= size; i = max(i, -i) {
		i = 2*(size-1) - i
	}
	return i
}
