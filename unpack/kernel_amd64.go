//go:build !purego

package unpack

import (
	"unsafe"

	"golang.org/x/sys/cpu"
)

func vectorTiers() []tier {
	if !cpu.X86.HasAVX2 {
		return nil
	}
	return []tier{{"avx2", avx2Kernel, avx2MSBPacker, avx2LookUpBytes}}
}

func avx2MSBPacker(l *layout) kernel { return vectorMSBPacker(l, avx2PackMSB) }

// avx2Plan holds the constants of kernel_amd64.s. AVX2 cannot shift each word
// by a count of its own, so those shifts are multiplications.
type avx2Plan struct {
	highShuffle, lowShuffle [16]byte
	highScale, lowScale     [laneSamples]uint16
	highMask, lowMask       uint16
	offset                  uint16
	down                    uint64 // from left-aligned to the target's depth
	bigEndian               bool
	steps                   steps
	comp1                   *comp1Constants
}

type avx2Loop func(dst, src *byte, blocks int, plan *avx2Plan)

func avx2Kernel(from source, to target, _ int) kernel {
	plan := &avx2Plan{down: uint64(16 - to.depth), bigEndian: to.bigEndian, steps: newSteps(from.layout, to)}
	plan.offset = uint16(from.offset)
	loop := plan.fill(from.layout, to)
	return func(dst, src []byte, blocks int) {
		plan.steps.checkSpans(dst, src, blocks)
		loop(&dst[0], &src[0], blocks, plan)
	}
}

// fill sets the constants, and returns the cheapest loop that they allow.
func (p *avx2Plan) fill(l *layout, to target) avx2Loop {
	if l.packing == Comp1 {
		p.comp1 = &comp1AVX2
		if to.depth == 8 {
			return avx2Comp1ToBytes
		}
		return avx2Comp1ToWords
	}
	high, low := fieldWindows(l)
	startsOnByte := high.shift == [laneSamples]int{}
	// The low bits move right, as the high half of a product.
	p.highShuffle, p.highScale, p.highMask = high.shuffle, scales(high, 0), 0xff00
	p.lowShuffle, p.lowScale, p.lowMask = low.shuffle, scales(low, 8), 0xff<<(16-l.depth)&0xff
	whole, isContiguous := sampleWindows(l)
	switch {
	case to.depth == 8 && startsOnByte:
		for x := range laneSamples {
			p.highShuffle[x] = high.shuffle[2*x+1]
		}
		return avx2PickBytes
	case to.depth == 8:
		return avx2FieldsToBytes
	case isContiguous:
		p.highShuffle, p.highScale, p.highMask = whole.shuffle, scales(whole, 0), p.highMask|p.lowMask
		return avx2OneWindowToWords
	case startsOnByte:
		return avx2ByteAndWindowToWords
	}
	return avx2TwoWindowsToWords
}

func scales(w windows, more int) (factors [laneSamples]uint16) {
	for x, up := range w.shift {
		factors[x] = 1 << (up + more)
	}
	return factors
}

func avx2LookUpBytes(dst, indexes []byte, even, odd *table, next []byte) {
	done := len(dst) &^ 31
	if done > 0 {
		_ = indexes[2*done-1]
		avx2LookUp(&dst[0], &indexes[0], done, even, odd, unsafe.SliceData(next))
	}
	lookUpBytes(dst[done:], indexes[2*done:], even, odd, nil)
}

// comp1Constants are rows of eight words for kernel_amd64.s, which reads a
// 32-bit word as two 16-bit halves: the low one makes codes 0 and 1, the high
// one codes 3 and 2. Rows by mode hold four values, for a shuffle to pick from.
type comp1Constants struct {
	lowHalves, middleBytes, wordOrder, byteOrder [16]byte

	floorLimitByMode, kneeByMode, halfScaleByMode [8]uint16

	// Each of these fills a whole register.
	n3, n15, n64, n127, n176, n383, n384, n511, n32767    [16]uint16
	modeSpread, modeBase, reciprocal176, signs, highBytes [16]uint16
}

func repeat(low, high uint16) (words [16]uint16) {
	for i := 0; i < len(words); i += 2 {
		words[i], words[i+1] = low, high
	}
	return words
}

func splat(word uint16) [16]uint16 { return repeat(word, word) }

var comp1AVX2 = comp1Constants{
	lowHalves:   [16]byte{0, 1, 0, 1, 4, 5, 4, 5, 8, 9, 8, 9, 12, 13, 12, 13},
	middleBytes: [16]byte{1, 2, 1, 2, 5, 6, 5, 6, 9, 10, 9, 10, 13, 14, 13, 14},
	wordOrder:   [16]byte{0, 1, 8, 9, 2, 3, 10, 11, 4, 5, 12, 13, 6, 7, 14, 15},
	byteOrder:   [16]byte{0, 4, 1, 5, 2, 6, 3, 7, 8, 12, 9, 13, 10, 14, 11, 15},

	// A value is scale * (q + max(0, q-knee)). Half of it fits 16 bits, and
	// doubling that saturates.
	floorLimitByMode: [8]uint16{0xffff, 0xffff, 384},
	kneeByMode:       [8]uint16{320, 0xffff, 0xffff, 94},
	halfScaleByMode:  [8]uint16{8, 32, 64, 128},

	n3: splat(3), n15: splat(15), n64: splat(64), n127: splat(127), n176: splat(176),
	n383: splat(383), n384: splat(384), n511: splat(511), n32767: splat(32767),
	modeSpread: splat(0x0202), modeBase: splat(0x0100),
	reciprocal176: splat(2979), // n*2979>>19 is n/176 for every n under 2048
	highBytes:     splat(0xff00),
	signs:         repeat(1, 0xffff),
}

//go:noescape
func avx2FieldsToBytes(dst, src *byte, blocks int, plan *avx2Plan)

//go:noescape
func avx2PickBytes(dst, src *byte, blocks int, plan *avx2Plan)

//go:noescape
func avx2OneWindowToWords(dst, src *byte, blocks int, plan *avx2Plan)

//go:noescape
func avx2ByteAndWindowToWords(dst, src *byte, blocks int, plan *avx2Plan)

//go:noescape
func avx2TwoWindowsToWords(dst, src *byte, blocks int, plan *avx2Plan)

//go:noescape
func avx2Comp1ToBytes(dst, src *byte, blocks int, plan *avx2Plan)

//go:noescape
func avx2Comp1ToWords(dst, src *byte, blocks int, plan *avx2Plan)

//go:noescape
func avx2PackMSB(dst, words *byte, blocks int, plan *msbPlan)

//go:noescape
func avx2LookUp(dst, indexes *byte, count int, even, odd *table, next *byte)
