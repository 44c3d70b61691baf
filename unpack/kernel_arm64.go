//go:build !purego

package unpack

func vectorTiers() []tier { return []tier{{"neon", neonKernel, neonMSBPacker, lookUpBytes}} }

func neonMSBPacker(l *layout) kernel { return vectorMSBPacker(l, neonPackMSB) }

// neonPlan holds the constants of kernel_arm64.s, in the order that it loads
// them. A negative shift goes right.
type neonPlan struct {
	highShuffle [16]byte
	highShift   [laneSamples]int16
	lowShuffle  [16]byte
	lowShift    [laneSamples]int16
	byteShift   [16]int8
	lowMask     [laneSamples]uint16 // the bits that come from the low window
	mask        [laneSamples]uint16 // the bits that the target keeps
	down        [laneSamples]int16  // from left-aligned to the target's depth
	offset      uint16
	bigEndian   bool
	steps       steps
}

type neonLoop func(dst, src *byte, blocks int, plan *neonPlan)

func neonKernel(from source, to target, maxBlocks int) kernel {
	l := from.layout
	plan := &neonPlan{offset: uint16(from.offset), bigEndian: to.bigEndian, steps: newSteps(l, to)}
	loop := plan.fill(l, to)
	run := func(dst, src []byte, blocks int) {
		plan.steps.checkSpans(dst, src, blocks)
		loop(&dst[0], &src[0], blocks, plan)
	}
	if l.packing == Comp1 || plan.steps.lane == 16 {
		return run
	}
	// These lanes overlap, and on ARM boards a capture buffer is often uncached,
	// where every load goes to memory. So the row is fetched once, in wide loads.
	cached := make([]byte, maxBlocks*l.blockBytes()+2*slack)
	return func(dst, src []byte, blocks int) {
		bytes := ceilDiv(blocks*plan.steps.srcBlock, 32) * 32
		_ = src[bytes-1]
		neonFetch(&cached[0], &src[0], bytes)
		run(dst, cached, blocks)
	}
}

// fill sets the constants, and returns the cheapest loop that they allow.
func (p *neonPlan) fill(l *layout, to target) neonLoop {
	down := 16 - to.depth
	for x := range laneSamples {
		p.down[x] = int16(-down)
		p.mask[x] = uint16(0xffff<<(16-l.depth)&0xffff) >> down
		p.lowMask[x] = 0xff >> down
	}
	if l.packing == Comp1 {
		if to.depth == 8 {
			return neonComp1ToBytes
		}
		return neonComp1ToWords
	}
	high, low := fieldWindows(l)
	if to.depth == 8 {
		p.highShuffle, p.highShift = high.shuffle, shifts(high, 0)
		return neonFieldsToBytes
	}
	whole, ok := sampleWindows(l)
	if !ok {
		whole, ok = p.joinedWindows(l)
	}
	if ok {
		p.highShuffle, p.highShift = whole.shuffle, shifts(whole, down)
		return neonOneWindowToWords
	}
	p.highShuffle, p.highShift = high.shuffle, shifts(high, down)
	p.lowShuffle, p.lowShift = low.shuffle, shifts(low, down+8)
	return neonTwoWindowsToWords
}

// joinedWindows pairs each sample's high byte with the byte that holds its low
// bits, if there is one such. byteShift then closes the gap.
func (p *neonPlan) joinedWindows(l *layout) (w windows, ok bool) {
	lowBits := l.depth - 8
	for x := range laneSamples {
		high, low := l.field(x)
		if high%8 != 0 || low%8+lowBits > 8 {
			return w, false
		}
		w.shuffle[2*x], w.shuffle[2*x+1] = byte(l.byteOf(low)), byte(l.byteOf(high))
		p.byteShift[2*x] = int8(8 - lowBits - low%8)
	}
	return w, true
}

func shifts(w windows, down int) (counts [laneSamples]int16) {
	for x, up := range w.shift {
		counts[x] = int16(up - down)
	}
	return counts
}

// comp1NEON is the shuffles and rows by mode of kernel_arm64.s, which reads a
// 32-bit word as two 16-bit halves: the low one makes codes 0 and 1, the high
// one codes 3 and 2. A value is (q + max(0, q-knee)) << shift.
var comp1NEON = struct { //nolint:unused // the assembly reads it
	middleBytes, sampleOrder                  [16]byte
	floorLimitByMode, kneeByMode, shiftByMode [8]uint16
}{
	middleBytes:      [16]byte{1, 2, 1, 2, 5, 6, 5, 6, 9, 10, 9, 10, 13, 14, 13, 14},
	sampleOrder:      [16]byte{0, 1, 8, 9, 2, 3, 10, 11, 4, 5, 12, 13, 6, 7, 14, 15},
	floorLimitByMode: [8]uint16{0xffff, 0xffff, 384},
	kneeByMode:       [8]uint16{320, 0xffff, 0xffff, 94},
	shiftByMode:      [8]uint16{4, 6, 7, 8},
}

// neonFetch copies a multiple of 32 bytes. Unlike copy, it reads none twice.
//
//go:noescape
func neonFetch(dst, src *byte, bytes int)

//go:noescape
func neonFieldsToBytes(dst, src *byte, blocks int, plan *neonPlan)

//go:noescape
func neonOneWindowToWords(dst, src *byte, blocks int, plan *neonPlan)

//go:noescape
func neonTwoWindowsToWords(dst, src *byte, blocks int, plan *neonPlan)

//go:noescape
func neonComp1ToBytes(dst, src *byte, blocks int, plan *neonPlan)

//go:noescape
func neonComp1ToWords(dst, src *byte, blocks int, plan *neonPlan)

//go:noescape
func neonPackMSB(dst, words *byte, blocks int, plan *msbPlan)
