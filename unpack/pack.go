package unpack

// packer writes rows of a packed layout, four samples at a time: four fill
// whole bytes, and at most eight, in every layout of plain bit fields.
type packer struct {
	layout    *layout
	high, low [4]uint
	quadBytes int
}

func newPacker(l *layout) *packer {
	p := &packer{layout: l, quadBytes: 4 * l.groupBytes / l.groupSamples}
	for i := range p.high {
		high, low := l.field(i)
		p.high[i], p.low[i] = uint(high), uint(low)
	}
	return p
}

// pack turns whole blocks of little-endian words into dst. Like a kernel, it
// may overrun both by the slack.
func (p *packer) pack(dst, words []byte, blocks int) {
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
