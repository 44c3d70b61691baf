package demosaic

import (
	"encoding/binary"
	"strings"
)

// putBlock writes what the picture has of the 2x2 block at (x, y).
func (r *reference) putBlock(x, y int, block [2][2]pixel) {
	out := r.config.Out
	mean := func(a, b pixel) pixel {
		return pixel{average(a[red], b[red]), average(a[green], b[green]), average(a[blue], b[blue])}
	}
	for dy, pair := range block[:min(2, r.height-y)] {
		if out.isPacked422() {
			u, v := r.chroma(mean(pair[0], pair[1]))
			quad := [4]byte{r.luma(pair[0]), u, r.luma(pair[1]), v}
			if out == UYVY {
				quad = [4]byte{u, r.luma(pair[0]), v, r.luma(pair[1])}
			}
			copy(r.planes[0].Data[(y+dy)*r.planes[0].Stride+2*x:], quad[:])
			continue
		}
		for dx, rgb := range pair[:min(2, r.width-x)] {
			r.putPixel(r.bytesAt(0, x+dx, y+dy), rgb)
		}
	}
	switch u, v := r.chroma(mean(mean(block[0][0], block[0][1]), mean(block[1][0], block[1][1]))); out {
	case NV12:
		copy(r.bytesAt(1, x/2, y/2), []byte{u, v})
	case I420:
		r.bytesAt(1, x/2, y/2)[0], r.bytesAt(2, x/2, y/2)[0] = u, v
	}
}

func (r *reference) bytesAt(plane, x, y int) []byte {
	size := formats[r.config.Out].bytes[plane]
	return r.planes[plane].Data[y*r.planes[plane].Stride+x*size:][:size]
}

// putPixel takes the order of the channels from the format's name.
func (r *reference) putPixel(dst []byte, rgb pixel) {
	if len(dst) == 1 {
		dst[0] = r.luma(rgb)
		return
	}
	for i := range len(dst) * 8 / r.config.Out.depth() {
		value := int64(-1) // opaque
		if c := strings.IndexByte("RGB", r.config.Out.String()[i]); c >= 0 {
			value = rgb[c]
		}
		if r.config.Out.depth() == 8 {
			dst[i] = byte(value >> (narrowBits - 8))
		} else {
			binary.LittleEndian.PutUint16(dst[2*i:], uint16(value>>(wideBits-16)))
		}
	}
}

// yuvStep is one level in the sums of the weights.
func (r *reference) yuvStep() int64 {
	if r.tone.hasLateMatrix {
		return foldedStep
	}
	return byteStep
}

func (r *reference) bounded(sum int64, most uint16) byte {
	return byte(min(max(sum/r.yuvStep(), int64(r.tone.rows[0].least/foldedStep)), int64(most/foldedStep)))
}

func (r *reference) luma(rgb pixel) byte {
	k := &r.tone.rows[0]
	sum := scale(rgb[red], signed(k.luma[red])) + scale(rgb[green], signed(k.luma[green])) + scale(rgb[blue], signed(k.luma[blue]))
	return r.bounded(sum+signed(k.lumaOffset), k.most[0])
}

func (r *reference) chroma(rgb pixel) (u, v byte) {
	k := &r.tone.rows[0]
	weigh := func(weights []uint16) byte {
		sum := scale(rgb[red]-rgb[green], signed(weights[0])) + scale(rgb[blue]-rgb[green], signed(weights[1]))
		return r.bounded(sum+128*r.yuvStep()+r.yuvStep()/2, k.most[1])
	}
	return weigh(k.chroma[:2]), weigh(k.chroma[2:])
}
