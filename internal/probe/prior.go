package probe

import (
	"math"
	"slices"

	"bayerunpack/unpack"
)

// denialBits is the cost of calling one thing that was said false.
const denialBits = 20.0

// cutOffBits is the cost of a file that does not end with a whole frame.
const cutOffBits = 20

var packingBits = map[unpack.Packing]float64{
	unpack.BigEndian: 3, unpack.LSB: 2, unpack.MSB: 2, unpack.GigE: 3, unpack.IPU3: 3, unpack.Comp1: 3,
}

// numberBits is the cost of naming a reading. What was said costs nothing.
func (e *evidence) numberBits(r Reading) float64 {
	f, k := r.Frame, e.known
	bits := unless(len(k.Formats) > 0 && k.allowsLayout(f.Format), packingBits[f.Format.Packing]) +
		unless(f.Width == k.Width, sideLengthBits(f.Width)) +
		unless(f.Stride == k.Stride, paddingBits(f))
	if !k.hasStart() || r.FileOffset != k.FileOffset || f.Offset != k.Offset {
		bits += fillerBits(r.FileOffset, f.Stride) + fillerBits(int64(f.Offset), f.Stride)
	}
	if e.isOpen(r) {
		return bits + min(heightBits(f.Width, f.Height), when(f.Height < f.Width, 10))
	}
	isWholeFrames := e.length == UnknownLength || (e.length-r.FileOffset)%int64(r.FrameSize) == 0
	return bits + unless(f.Height == k.Height, heightBits(f.Width, f.Height)) +
		unless(r.FrameSize == k.FrameSize, trailerBits(r)) + unless(isWholeFrames, cutOffBits)
}

// isOpen reports whether a reading's height is only the rows so far of a frame that may go on.
func (e *evidence) isOpen(r Reading) bool {
	return !e.isWhole() && r.Frame.Height != e.known.Height && e.frameAt(r, e.have) == r.start()
}

func sideLengthBits(n int) float64 {
	return min(when(n%16 == 0, 8), when(n%4 == 0, 10), when(n%2 == 0, 11), 12)
}

// usualRatios are those of sensors' modes.
var usualRatios = [][2]int{{4, 3}, {16, 9}, {16, 10}, {3, 2}, {5, 4}, {1, 1}}

func heightBits(width, height int) float64 {
	isUsual := slices.ContainsFunc(usualRatios, func(ratio [2]int) bool { return width*ratio[1] == height*ratio[0] })
	oddness := math.Abs(math.Log2(float64(width) / float64(height) / 1.4))
	return min(when(isUsual && width%16 == 0, 0), 4+sideLengthBits(height)+min(2*oddness*oddness, 4*oddness))
}

func paddingBits(f unpack.Frame) float64 {
	row, alignment := rowBytes(f), min(f.Stride&-f.Stride, maxAlignment)
	return min(when(f.Stride == row, 0), when(f.Stride-row < alignment, 3), 6+math.Log2(float64(f.Stride-row+1)))
}

// fillerBits is for the length of a header or a trailer.
func fillerBits(length int64, stride int) float64 {
	rows := length / int64(stride)
	return min(when(length == 0, 0), when(length&(length-1) == 0, 10),
		when(length%int64(stride) == 0, 7+math.Log2(float64(rows+1))), 9+math.Log2(float64(length+1)))
}

func trailerBits(r Reading) float64 {
	rows, size := paddedSize(r.Frame, r.Frame.Stride), int64(r.FrameSize)
	if size < rows {
		return min(when(r.FrameSize == r.Frame.MinSize(), 8), 20) // the last row needs no padding
	}
	return min(fillerBits(size-rows, r.Frame.Stride), when(size == roundUp(rows, pageSize), 5))
}
