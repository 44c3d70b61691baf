package unpack

import (
	"encoding/binary"
	"sync"
)

// The portable kernels work on quads: four 16-bit samples in one uint64.

// portableFunc fills dst, which is whole blocks, with little-endian words:
// the samples shifted left by up. Like a kernel, it may overrun by the slack.
type portableFunc func(l *layout, dst, src []byte, up uint)

const everyWord = 0x0001_0001_0001_0001

func portableKernel(l *layout, to target, maxBlocks int) kernel {
	wordBytes := 2 * l.blockSamples()
	if to.depth >= l.depth && to.depth > 8 && !to.bigEndian {
		return func(dst, src []byte, blocks int) {
			l.portable(l, dst[:blocks*wordBytes], src, uint(to.depth-l.depth))
		}
	}
	scratch := make([]byte, maxBlocks*wordBytes+slack)
	return func(dst, src []byte, blocks int) {
		words := scratch[:blocks*wordBytes]
		l.portable(l, words, src, uint(16-l.depth))
		finishWords(dst, words[:ceilDiv(len(words), 8)*8], to)
	}
}

// finishWords turns left-aligned words into the target.
func finishWords(dst, words []byte, to target) {
	down := uint(16-to.depth) & 15
	mask := everyWord * uint64(0xffff>>down)
	for i := 0; i < len(words); i += 8 {
		quad := load(words, i) >> down & mask
		switch {
		case to.depth == 8:
			quad = (quad | quad>>8) & 0x0000ffff_0000ffff
			binary.LittleEndian.PutUint32(dst[i/2:], uint32(quad|quad>>16))
		case to.bigEndian:
			store(dst, i, swapBytes(quad))
		default:
			store(dst, i, quad)
		}
	}
}

func load(b []byte, at int) uint64 { return binary.LittleEndian.Uint64(b[at : at+8 : at+8]) }

func store(b []byte, at int, quad uint64) { binary.LittleEndian.PutUint64(b[at:at+8:at+8], quad) }

func swapBytes(quad uint64) uint64 {
	const lowBytes = everyWord * 0xff
	return quad&lowBytes<<8 | quad>>8&lowBytes
}

// spreadBytes gives each of the low four bytes a word of its own.
func spreadBytes(bytes uint64) uint64 {
	bytes &= 0xffffffff
	bytes = (bytes | bytes<<16) & 0x0000ffff_0000ffff
	return (bytes | bytes<<8) & (everyWord * 0xff)
}

// spreadFields gives each of the low four fields of size bits a word of its own.
func spreadFields(fields uint64, size uint) uint64 {
	pair, one := uint64(1)<<(2*size&63)-1, (uint64(1)<<(size&63)-1)*(1<<32+1)
	fields = fields&pair | fields>>(2*size&63)&pair<<32
	return fields&one | fields>>(size&63)&one<<16
}

// spreadTriples gives each of the low two groups of three bytes 32 bits.
func spreadTriples(bytes uint64) uint64 { return bytes&0xffffff | bytes>>24<<32 }

func decodeBytes(_ *layout, dst, src []byte, up uint) {
	for i := 0; i < len(dst); i += 8 {
		store(dst, i, spreadBytes(load(src, i/2))<<(up&15))
	}
}

func decodeWords(l *layout, dst, src []byte, up uint) {
	mask, swap := everyWord*uint64(1<<l.depth-1), l.packing == BigEndian
	for i := 0; i < len(dst); i += 8 {
		quad := load(src, i)
		if swap {
			quad = swapBytes(quad)
		}
		store(dst, i, quad&mask<<(up&15))
	}
}

// The two commonest layouts take four quads at a time: arrays of a fixed size
// spare them the bounds checks.

func decodeRAW10(_ *layout, dst, src []byte, up uint) {
	scale := uint64(1) << up
	for ; len(dst) >= 32; dst, src = dst[32:], src[20:] {
		d, s := (*[32]byte)(dst), (*[24]byte)(src)
		store(d[:], 0, quadRAW10(load(s[:], 0), s[4])*scale)
		store(d[:], 8, quadRAW10(load(s[:], 5), s[9])*scale)
		store(d[:], 16, quadRAW10(load(s[:], 10), s[14])*scale)
		store(d[:], 24, quadRAW10(load(s[:], 15), s[19])*scale)
	}
}

func quadRAW10(group uint64, lowBits byte) uint64 {
	return spreadBytes(group)<<2 | uint64(lowBits)*(1|1<<14|1<<28|1<<42)&(everyWord*3)
}

func decodeRAW12(_ *layout, dst, src []byte, up uint) {
	scale := uint64(1) << up
	for ; len(dst) >= 32; dst, src = dst[32:], src[24:] {
		d, s := (*[32]byte)(dst), (*[26]byte)(src)
		store(d[:], 0, quadRAW12(load(s[:], 0))*scale)
		store(d[:], 8, quadRAW12(load(s[:], 6))*scale)
		store(d[:], 16, quadRAW12(load(s[:], 12))*scale)
		store(d[:], 24, quadRAW12(load(s[:], 18))*scale)
	}
}

func quadRAW12(groups uint64) uint64 {
	const both = 1<<32 + 1
	g := spreadTriples(groups)
	return g&(both*0xff)<<4 | g>>16&(both*0xf) | g&(both*0xff00)<<12 | g>>4&(both*0xf0000)
}

func decodeRAW14(_ *layout, dst, src []byte, up uint) {
	for i, at := 0, 0; i < len(dst); i, at = i+8, at+7 {
		group := load(src, at)
		store(dst, i, (spreadBytes(group)<<6|spreadFields(group>>32, 6))<<(up&15))
	}
}

func decodeGigE(l *layout, dst, src []byte, up uint) {
	const both = 1<<32 + 1
	lowBits := uint(l.depth-8) & 7
	lowMask := everyWord * uint64(1<<lowBits-1)
	for i, at := 0, 0; i < len(dst); i, at = i+8, at+6 {
		g := spreadTriples(load(src, at))
		low := g>>8&(both*0xf) | g<<4&(both*0xf0000)
		store(dst, i, (g&(everyWord*0xff)<<lowBits|low&lowMask)<<(up&15))
	}
}

func decodeBitStream(l *layout, dst, src []byte, up uint) {
	depth := l.depth
	for i, at := 0, 0; i < len(dst); i, at = i+8, at+depth/2 {
		store(dst, i, spreadFields(load(src, at), uint(depth))<<(up&15))
	}
}

// decodeIPU3 reads 28 samples from each group; the next overwrites the last 3.
func decodeIPU3(l *layout, dst, src []byte, up uint) {
	for i, at := 0, 0; i < len(dst); i, at = i+2*l.groupSamples, at+l.groupBytes {
		decodeBitStream(l, dst[i:i+2*28], src[at:], up)
	}
}

// comp1Samples maps a mode and a code, which is under 1024, to its sample.
var comp1Samples = sync.OnceValue(func() *[4][1024]uint16 {
	var table [4][1024]uint16
	for mode := range table {
		for q := range table[mode] {
			table[mode][q] = uint16(comp1Sample(uint32(mode), q))
		}
	}
	return &table
})

func decodeComp1(_ *layout, dst, src []byte, _ uint) {
	samples := comp1Samples()
	for i := 0; i < len(dst); i += 16 {
		group := load(src, i/2)
		even, odd := &samples[group&3], &samples[group>>32&3]
		q0, q2, q4, q6 := comp1Codes(uint32(group))
		q1, q3, q5, q7 := comp1Codes(uint32(group >> 32))
		store(dst, i, uint64(even[q0])|uint64(odd[q1])<<16|uint64(even[q2])<<32|uint64(odd[q3])<<48)
		store(dst, i+8, uint64(even[q4])|uint64(odd[q5])<<16|uint64(even[q6])<<32|uint64(odd[q7])<<48)
	}
}
