package unpack

// rowDecoder fits a kernel, which takes whole blocks and overruns them, to
// rows that start and end anywhere.
type rowDecoder struct {
	kernel kernel
	blocks int
	// In the input: where the first group starts, the bytes from there that
	// hold the row's samples, and a block's bytes.
	srcStart, srcBytes, srcBlock int
	// In the output: the bytes decoded before the crop's left edge, the bytes
	// after it that are wanted, and a block's bytes.
	dstSkip, dstBytes, dstBlock int
	// What the kernel may touch, and stand-ins for buffers that end sooner.
	srcSpan, dstSpan   int
	srcSpare, dstSpare []byte
}

func newRowDecoder(c *Converter, to target) *rowDecoder {
	l := c.source
	skip := c.crop.Left % l.groupSamples
	blocks := ceilDiv(skip+c.out.Width, l.blockSamples())
	d := &rowDecoder{
		kernel:   c.tier.newKernel(l, to, blocks),
		blocks:   blocks,
		srcStart: c.crop.Left / l.groupSamples * l.groupBytes,
		srcBytes: l.rowBytes(skip + c.out.Width),
		srcBlock: l.blockBytes(),
		dstSkip:  skip * to.sampleBytes(),
		dstBytes: c.out.Width * to.sampleBytes(),
		dstBlock: l.blockSamples() * to.sampleBytes(),
	}
	d.srcSpan, d.dstSpan = blocks*d.srcBlock+slack, blocks*d.dstBlock+slack
	d.srcSpare, d.dstSpare = make([]byte, d.srcSpan), make([]byte, d.dstSpan)
	return d
}

// decode writes the row at the start of src to the start of dst. It may leave
// rubbish in the rest of dst.
func (d *rowDecoder) decode(dst, src []byte) {
	src = src[d.srcStart:]
	if len(src) < d.srcSpan {
		copy(d.srcSpare, src[:d.srcBytes])
		src = d.srcSpare
	}
	switch {
	case len(dst) < d.dstSpan:
		d.kernel(d.dstSpare, src, d.blocks)
		copy(dst[:d.dstBytes], d.dstSpare[d.dstSkip:])
	case d.dstSkip == 0:
		d.kernel(dst, src, d.blocks)
	default:
		// The crop starts inside a group, so the first block goes by the spare.
		d.kernel(d.dstSpare, src, 1)
		written := copy(dst, d.dstSpare[d.dstSkip:d.dstBlock])
		if d.blocks > 1 {
			d.kernel(dst[written:], src[d.srcBlock:], d.blocks-1)
		}
	}
}
