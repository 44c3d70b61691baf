package unpack

import "encoding/binary"

// newPacker returns a kernel from little-endian words to a packed layout.
func (t tier) newPacker(l *layout) kernel {
	if l.packing == MSB {
		return t.newMSBPacker(l)
	}
	return newFieldPacker(l).pack
}

func portableMSBPacker(l *layout) kernel {
	const firsts = 0x0000ffff_0000ffff
	depth, quadBytes := uint(l.depth)&15, l.groupBytes
	return func(dst, words []byte, blocks int) {
		for i, at := 0, 0; i < 2*vectorSamples*blocks; i, at = i+8, at+quadBytes {
			quad := load(words, i)
			pairs := quad&firsts<<depth | quad>>16&firsts
			binary.BigEndian.PutUint64(dst[at:at+8:at+8], (pairs&0xffffffff<<(2*depth)|pairs>>32)<<((64-4*depth)&63))
		}
	}
}

// fieldPacker writes rows of a packed layout, four samples at a time: four fill
// whole bytes, and at most eight, in every layout of plain bit fields.
type fieldPacker struct {
	layout    *layout
	high, low [4]uint
	quadBytes int
}

func newFieldPacker(l *layout) *fieldPacker {
	p := &fieldPacker{layout: l, quadBytes: 4 * l.groupBytes / l.groupSamples}
	for i := range p.high {
		high, low := l.field(i)
		p.high[i], p.low[i] = uint(high), uint(low)
	}
	return p
}

func (p *fieldPacker) pack(dst, words []byte, blocks int) {
	samples, bytes := p.layout.blockSamples(), p.layout.blockBytes()
	lowBits := uint(p.layout.depth-8) & 7
	lowMask := uint64(1)<<lowBits - 1
	for block := range blocks {
		from, to := words[2*samples*block:], dst[bytes*block:]
		for x, at := 0, 0; x < samples; x, at = x+4, at+p.quadBytes {
			quad := load(from, 2*x)
			if left := samples - x; left < 4 {
				quad &= 1<<(16*left) - 1
			}
			var packed uint64
			for i := range 4 {
				packed |= quad>>lowBits&0xff<<(p.high[i]&63) | quad&lowMask<<(p.low[i]&63)
				quad >>= 16
			}
			store(to, at, packed)
		}
	}
}
