package main

import "slices"

// These take the pixels from[0:3] to the picture's row to[0]. With planes of chroma,
// they take the pixels after those to the row to[1], and both to to[2:4].

func pixel(k *kernel, row, parity int) (channels []value) {
	for c := range 3 {
		channels = append(channels, k.load(k.from(c).plane(6*row+parity)))
	}
	return channels
}

// storeChannels writes the top half-lane of some values of some bits, one after another.
func storeChannels(k *kernel, output, bits int, channels ...value) {
	k.prefetch(1)
	var joined []value
	for i := 0; i < len(channels); i += 2 {
		joined = append(joined, k.join(channels[i], channels[i+1], bits))
	}
	k.storeInterleaved(k.picture(output, 2*len(joined)), joined)
}

func packRGB(k *kernel) {
	storeChannels(k, 0, k.valueBits(), append(pixel(k, 0, 0), pixel(k, 0, 1)...)...)
}

func packFour(opaque int) func(*kernel) {
	return func(k *kernel) {
		four := func(parity int) []value { return slices.Insert(pixel(k, 0, parity), opaque, k.largest()) }
		storeChannels(k, 0, k.valueBits(), append(four(0), four(1)...)...)
	}
}

// yuv is the bits of its sums. Weights with a matrix folded in need room to overshoot.
type yuv int

const (
	plain  yuv = 15
	folded yuv = 13
)

func (y yuv) bound(k *kernel, sum value, first int) value {
	if y == plain {
		return sum
	}
	return k.do(minimumSigned, k.do(maximumSigned, sum, k.field("least", scalar)), k.field("most", first))
}

func (y yuv) luma(k *kernel, row, parity int) value {
	sum := k.field("lumaOffset", scalar)
	for c, channel := range pixel(k, row, parity) {
		sum = k.do(add, k.do(scale, channel, k.field("luma", c)), sum)
	}
	return y.bound(k, sum, 0)
}

func rowMeans(k *kernel, row int) (means [3]value) {
	for c := range means {
		means[c] = k.do(average, pixel(k, row, 0)[c], pixel(k, row, 1)[c])
	}
	return means
}

func (y yuv) chroma(k *kernel, means [3]value) (u, v value) {
	weigh := func(first int) value {
		weighed := func(c, weight int) value {
			return k.do(scale, k.do(subtract, means[c], means[1]), k.field("chroma", weight))
		}
		neutral := k.splat(257 << (y - 9))
		return y.bound(k, k.do(addSigned, k.do(add, weighed(0, first), weighed(2, first+1)), neutral), 1)
	}
	return weigh(0), weigh(2)
}

func (y yuv) packLuma(k *kernel) { y.packLumaRow(k, 0) }

func (y yuv) packLumaRow(k *kernel, row int) {
	storeChannels(k, row, int(y), y.luma(k, row, 0), y.luma(k, row, 1))
}

// lumaAndChroma writes two rows of luma, and returns their chroma.
func (y yuv) lumaAndChroma(k *kernel) (u, v value) {
	var means [2][3]value
	for row := range means {
		y.packLumaRow(k, row)
		means[row] = rowMeans(k, row)
	}
	for c := range 3 {
		means[0][c] = k.do(average, means[0][c], means[1][c])
	}
	return y.chroma(k, means[0])
}

func (y yuv) packNV12(k *kernel) {
	u, v := y.lumaAndChroma(k)
	storeChannels(k, 2, int(y), u, v)
}

func (y yuv) packI420(k *kernel) {
	u, v := y.lumaAndChroma(k)
	for i, chroma := range []value{u, v} {
		k.storeHalves(k.picture(2+i, 1), chroma, int(y)-8)
	}
}

func (y yuv) packYUY2(k *kernel) {
	u, v := y.chroma(k, rowMeans(k, 0))
	storeChannels(k, 0, int(y), y.luma(k, 0, 0), u, y.luma(k, 0, 1), v)
}

func (y yuv) packUYVY(k *kernel) {
	u, v := y.chroma(k, rowMeans(k, 0))
	storeChannels(k, 0, int(y), u, y.luma(k, 0, 0), v, y.luma(k, 0, 1))
}
