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

func portableKernel(from source, to target, maxBlocks int) kernel {
	l, decode := from.layout, from.portable
	if l.packing == Comp1 {
		decode = newComp1Samples(from).decode
	}
	wordBytes := 2 * l.blockSamples()
	if to.depth >= l.depth && to.depth > 8 && !to.bigEndian {
		return func(dst, src []byte, blocks int) {
			decode(l, dst[:blocks*wordBytes], src, uint(to.depth-l.depth))
		}
	}
	scratch := make([]byte, maxBlocks*wordBytes+slack)
	return func(dst, src []byte, blocks int) {
		words := scratch[:blocks*wordBytes]
		decode(l, words, src, uint(16-l.depth))
		finishWords(dst, words[:ceilDiv(len(words), 16)*16], to)
	}
}

// finishWords turns left-aligned words into the target.
func finishWords(dst, words []byte, to target) {
	if to.depth == 8 {
		for i := 0; i < len(words); i += 16 {
			w := words[i : i+16 : i+16]
			store(dst, i/2, highBytes(load(w, 0))|highBytes(load(w, 8))<<32)
		}
		return
	}
	down := uint(16-to.depth) & 15
	mask := everyWord * uint64(0xffff>>down)
	for i := 0; i < len(words); i += 8 {
		quad := load(words, i) >> down & mask
		if to.bigEndian {
			quad = swapBytes(quad)
		}
		store(dst, i, quad)
	}
}

func highBytes(quad uint64) uint64 {
	quad = quad >> 8 & (everyWord * 0xff)
	quad = (quad | quad>>8) & 0x0000ffff_0000ffff
	return uint64(uint32(quad | quad>>16))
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

// The two commonest layouts take four quads at a time, from arrays of a fixed
// size that need no bounds checks, and look their low bits up.

// lowBitTables spread a byte of low bits over a quad, for each shift.
type lowBitTables struct{ raw10, raw12First, raw12Second [256]uint64 }

var lowBitsByShift = sync.OnceValue(func() *[7]lowBitTables {
	var tables [7]lowBitTables
	for up := range tables {
		for b := range uint64(256) {
			tables[up].raw10[b] = spreadFields(b, 2) << up
			tables[up].raw12First[b] = spreadFields(b, 4) << up
			tables[up].raw12Second[b] = spreadFields(b, 4) << up << 32
		}
	}
	return &tables
})

// spreadPairs gives a word to each of the first two bytes of first and second.
func spreadPairs(first, second []byte) uint64 {
	pairs := uint64(word(first, 0)) | uint64(word(second, 0))<<32
	return (pairs | pairs<<8) & (everyWord * 0xff)
}

func decodeRAW10(_ *layout, dst, src []byte, up uint) {
	scale, low := uint64(4)<<up, &lowBitsByShift()[up].raw10
	for i, at := 0, 0; i < len(dst); i, at = i+32, at+20 {
		d, s := dst[i:i+32:i+32], src[at:at+20:at+20]
		store(d, 0, spreadPairs(s, s[2:])*scale|low[s[4]])
		store(d, 8, spreadPairs(s[5:], s[7:])*scale|low[s[9]])
		store(d, 16, spreadPairs(s[10:], s[12:])*scale|low[s[14]])
		store(d, 24, spreadPairs(s[15:], s[17:])*scale|low[s[19]])
	}
}

func decodeRAW12(_ *layout, dst, src []byte, up uint) {
	scale, low := uint64(16)<<up, &lowBitsByShift()[up]
	for i, at := 0, 0; i < len(dst); i, at = i+32, at+24 {
		d, s := dst[i:i+32:i+32], src[at:at+24:at+24]
		store(d, 0, spreadPairs(s, s[3:])*scale|low.raw12First[s[2]]|low.raw12Second[s[5]])
		store(d, 8, spreadPairs(s[6:], s[9:])*scale|low.raw12First[s[8]]|low.raw12Second[s[11]])
		store(d, 16, spreadPairs(s[12:], s[15:])*scale|low.raw12First[s[14]]|low.raw12Second[s[17]])
		store(d, 24, spreadPairs(s[18:], s[21:])*scale|low.raw12First[s[20]]|low.raw12Second[s[23]])
	}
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
		g := load(src, at)
		g = g&0xffffff | g>>24<<32 // 32 bits for each group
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

func decodeMSB(l *layout, dst, src []byte, up uint) {
	depth := uint(l.depth) & 15
	pair, one := uint64(1)<<(2*depth)-1, (uint64(1)<<depth-1)*(1<<32+1)
	for i, at := 0, 0; i < len(dst); i, at = i+8, at+int(depth/2) {
		fields := binary.BigEndian.Uint64(src[at:at+8:at+8]) >> ((64 - 4*depth) & 63)
		pairs := fields>>(2*depth) | fields&pair<<32
		store(dst, i, (pairs>>depth&one|pairs&one<<16)<<(up&15))
	}
}

// decodeIPU3 reads 28 samples from each group; the next overwrites the last 3.
func decodeIPU3(l *layout, dst, src []byte, up uint) {
	for i, at := 0, 0; i < len(dst); i, at = i+2*l.groupSamples, at+l.groupBytes {
		decodeBitStream(l, dst[i:i+2*28], src[at:], up)
	}
}

// comp1Samples maps a mode and a code, which is under 1024, to its sample.
type comp1Samples [4][1024]uint16

func newComp1Samples(from source) *comp1Samples {
	var samples comp1Samples
	for mode := range samples {
		for q := range samples[mode] {
			samples[mode][q] = uint16(from.withOffset(comp1Value(uint32(mode), q)))
		}
	}
	return &samples
}

func (samples *comp1Samples) decode(_ *layout, dst, src []byte, _ uint) {
	for i := 0; i < len(dst); i += 16 {
		group := load(src, i/2)
		even, odd := &samples[group&3], &samples[group>>32&3]
		q0, q2, q4, q6 := comp1Codes(uint32(group))
		q1, q3, q5, q7 := comp1Codes(uint32(group >> 32))
		store(dst, i, uint64(even[q0])|uint64(odd[q1])<<16|uint64(even[q2])<<32|uint64(odd[q3])<<48)
		store(dst, i+8, uint64(even[q4])|uint64(odd[q5])<<16|uint64(even[q6])<<32|uint64(odd[q7])<<48)
	}
}
