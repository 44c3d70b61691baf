//go:build !purego && (amd64 || arm64)

package unpack

// The vector kernels treat a block as four lanes of eight samples. Each lane is
// one 16-byte load, which a byte shuffle turns into 16-bit windows that hold a
// sample's bits. Only the constants differ from one layout to the next.

const (
	laneSamples = 8
	zeroByte    = 0x80 // a shuffle index that gives zero
)

// steps are the bytes that a vector loop moves on by.
type steps struct {
	lane, srcBlock, dstBlock int
}

func newSteps(l *layout, to target) steps {
	return steps{laneSamples * l.groupBytes / l.groupSamples, l.blockBytes(), l.blockSamples() * to.sampleBytes()}
}

// windows are, for each sample of a lane, the two bytes that hold a field of
// it, and the left shift that puts the field at the top of those 16 bits.
type windows struct {
	shuffle [2 * laneSamples]byte
	shift   [laneSamples]int
}

func (w *windows) set(l *layout, x, firstBit, size int) {
	first, second := l.byteOf(firstBit), l.byteOf(firstBit+8)
	w.shuffle[2*x], w.shuffle[2*x+1] = byte(first), byte(second)
	w.shift[x] = 16 - size - firstBit%8
	if firstBit%8+size <= 8 {
		w.shuffle[2*x], w.shuffle[2*x+1] = zeroByte, byte(first)
		w.shift[x] -= 8
	}
}

// fieldWindows returns the windows for the top 8 bits, and for the rest.
func fieldWindows(l *layout) (high, low windows) {
	for x := range laneSamples {
		highBit, lowBit := l.field(x)
		high.set(l, x, highBit, 8)
		low.set(l, x, lowBit, l.depth-8)
	}
	return high, low
}

// sampleWindows returns a window for each whole sample, if each is one run of
// bits within two bytes.
func sampleWindows(l *layout) (whole windows, ok bool) {
	for x := range laneSamples {
		high, low := l.field(x)
		if high != low+l.depth-8 || low%8+l.depth > 16 {
			return whole, false
		}
		whole.set(l, x, low, l.depth)
	}
	return whole, true
}

// msbPlan holds the constants for packing a big-endian bit stream. Each pair of
// samples is joined in 32 bits, and each quad in 64, whose bytes are then picked.
type msbPlan struct {
	shuffle [2 * laneSamples]byte
	depth   int
	steps   steps
}

// vectorMSBPacker returns a packer that runs loop.
func vectorMSBPacker(l *layout, loop func(dst, words *byte, blocks int, plan *msbPlan)) kernel {
	plan := &msbPlan{depth: l.depth, steps: steps{2 * l.groupBytes, 2 * vectorSamples, l.blockBytes()}}
	for i := range l.groupBytes {
		plan.shuffle[i], plan.shuffle[l.groupBytes+i] = byte(l.byteOf(8*i)), byte(8+l.byteOf(8*i))
	}
	return func(dst, words []byte, blocks int) {
		plan.steps.checkSpans(dst, words, blocks)
		loop(&dst[0], &words[0], blocks, plan)
	}
}

// checkSpans panics before assembly would overrun a buffer.
func (s *steps) checkSpans(dst, src []byte, blocks int) {
	_, _ = dst[blocks*s.dstBlock+slack-1], src[blocks*s.srcBlock+slack-1]
}
